#include "geometry/projection_cost.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "geometry/orthogonal_matrix.hpp"
#include "geometry/tile_kernels.hpp"
#include "platform/memory.hpp"

namespace hashbound::detail {
namespace {

/// Below this many bytes, asking the system for its limits would take longer than the drawing.
constexpr double surely_fits = 1 << 22;
constexpr double slow_seconds = 5;

std::string rounded_text(double number) { return std::to_string(std::llround(std::ceil(number))); }

std::string bytes_text(double bytes) {
  if (bytes < 1e9) return rounded_text(bytes / 1e6) + " MB";
  const long long tenths = std::llround(std::ceil(bytes / 1e8));
  return std::to_string(tenths / 10) + '.' + std::to_string(tenths % 10) + " GB";
}

std::string seconds_text(double seconds) {
  if (seconds <= 120) return rounded_text(seconds) + " s";
  return seconds <= 7200 ? rounded_text(seconds / 60) + " minutes"
                         : rounded_text(seconds / 3600) + " hours";
}

double usable_memory() { return static_cast<double>(platform::memory_limit()); }

}  // namespace

double projection_cost::bytes(projection_method method) const noexcept {
  const auto inputs = static_cast<double>(inputs_);
  if (method == projection_method::hadamard) return 3 * sizeof(float) * inputs;
  const double matrix =
      sizeof(float) * inputs * static_cast<double>(round_up(outputs_, strip_width));
  return method == projection_method::orthogonal ? matrix + orthogonal_work{inputs_, outputs_}.bytes
                                                 : matrix;
}

double projection_cost::seconds(projection_method method) const {
  constexpr double normal_number = 45e-9;
  constexpr double stored_entry = 5e-9;
  constexpr double vector_multiplication = 0.3e-9;
  if (method == projection_method::hadamard) return 0;
  const double entries = static_cast<double>(inputs_) * static_cast<double>(outputs_);
  if (method == projection_method::sign) return entries * stored_entry;
  if (method == projection_method::gaussian) return entries * (stored_entry + normal_number);
  const orthogonal_work work{inputs_, outputs_};
  const double shared =
      work.normal_numbers * normal_number +
      work.multiplications * vector_multiplication / usable_tile_kernels().back().lanes;
  // A block of rows has work for no more than 8 threads.
  const unsigned threads = std::min({thread_count(threads_), thread_count(0), 8U});
  return entries * 2 * stored_entry + shared / threads;
}

std::string projection_cost::subject() const {
  return "drawing this projection from " + std::to_string(inputs_) + " to " +
         std::to_string(outputs_) + " dimensions";
}

std::string projection_cost::advice() const {
  const auto named = [this](const char* method) {
    return std::string{choice_.before} + method + choice_.after;
  };
  constexpr auto sign = projection_method::sign;
  std::string text;
  if (method_ != sign && bytes(sign) <= usable_memory()) {
    text = named("sign") + " has the same bound and takes about " + seconds_text(seconds(sign)) +
           " and " + bytes_text(bytes(sign)) + "; ";
  }
  if (outputs_ > inputs_) return text + "fewer dimensions take less";
  return text + named("hadamard") + " needs no matrix, but has a weaker bound";
}

bool projection_cost::fits() const {
  return bytes(method_) <= surely_fits || bytes(method_) <= usable_memory();
}

void projection_cost::refuse() const {
  const std::string need = subject() + " needs " + bytes_text(bytes(method_)) +
                           " of memory, and this process may use " + bytes_text(usable_memory()) +
                           " in all";
  throw memory_refusal{method_ == projection_method::hadamard ? need : need + ": " + advice()};
}

std::optional<std::string> projection_cost::warning() const {
  const double time = seconds(method_);
  if (time < slow_seconds || !fits()) return std::nullopt;
  return subject() + " will take about " + seconds_text(time) + " and " +
         bytes_text(bytes(method_)) + " of memory: " + advice();
}

}  // namespace hashbound::detail
