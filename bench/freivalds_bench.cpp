#include <dlfcn.h>

#include <cstdlib>
#include <iostream>
#include <vector>

#include <hashbound/fingerprint/matrix_product.hpp>

#include "data.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr int matrix_side = 4096;
constexpr std::size_t entries = std::size_t{matrix_side} * matrix_side;

// NOLINTBEGIN(concurrency-mt-unsafe): there is one thread.

/// Loaded by hand, because it reads these settings as it loads. It would take a processor that is
/// newer than itself for one without AVX.
void* load_openblas() {
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    setenv("OPENBLAS_CORETYPE", __builtin_cpu_supports("avx512vl") ? "SkylakeX" : "Haswell", 1);
  }
#endif
  void* library = dlopen("libopenblas.so.0", RTLD_NOW);
  require(library != nullptr, "loading OpenBLAS");
  std::cout << reinterpret_cast<const char* (*)()>(dlsym(library, "openblas_get_config"))() << '\n';
  return library;
}

// NOLINTEND(concurrency-mt-unsafe)

std::vector<double> uniform_entries(std::uint64_t first) {
  std::vector<double> values(entries);
  for (double& value : values) value = static_cast<double>(nth_integer(++first)) * 0x1p-63 - 1;
  return values;
}

}  // namespace

void freivalds_suite() {
  using dgemm = void(int, int, int, int, int, int, double, const double*, int, const double*, int,
                     double, double*, int);
  auto* const multiply = reinterpret_cast<dgemm*>(dlsym(load_openblas(), "cblas_dgemm"));
  constexpr int row_major = 101;
  constexpr int as_it_is = 111;
  const std::vector<double> left = uniform_entries(0);
  const std::vector<double> right = uniform_entries(entries);
  std::vector<double> result(entries);
  const hashbound::matrix_view a{left.data(), matrix_side, matrix_side};
  const hashbound::matrix_view b{right.data(), matrix_side, matrix_side};
  const hashbound::matrix_view c{result.data(), matrix_side, matrix_side};
  scoreboard board{"A product of 4096 x 4096 doubles from -1 to 1"};
  const auto time = [&board](const std::string& subject, bool expected, const auto& check) {
    board.time(subject, "ms", 1'000'000, [&] { require(check().value == expected, subject); });
  };
  for (int round = 0; round < rounds; ++round) {
    board.time("OpenBLAS", "ms", 1'000'000, [&] {
      multiply(row_major, as_it_is, as_it_is, matrix_side, matrix_side, matrix_side, 1, left.data(),
               matrix_side, right.data(), matrix_side, 0, result.data(), matrix_side);
    });
    time("within 10^-5", true, [&] { return is_product_within(a, b, c, 1e-5); });
    time("by columns", true,
         [&] { return is_product_within(b.transposed(), a.transposed(), c.transposed(), 1e-5); });
    time("within 10^-9", true, [&] { return is_product_within(a, b, c, 1e-9); });
    result[entries / 3] += 2e-5;
    time("one entry off", false, [&] { return is_product_within(a, b, c, 1e-5); });
  }
  board.print();
  board.print_ratio({"OpenBLAS", "ms"}, {"within 10^-5", "ms"});
  board.print_ratio({"OpenBLAS", "ms"}, {"by columns", "ms"});
  board.print_ratio({"OpenBLAS", "ms"}, {"within 10^-9", "ms"});
}

}  // namespace bench
