#include "input/input_file.hpp"

#include <stdexcept>
#include <utility>

#include <hashbound/core/error.hpp>

#include "core/file.hpp"
#include "core/text.hpp"

namespace hashbound::detail {
namespace {

class file_source final : public byte_source {
 public:
  file_source(file source, std::function<void(std::size_t)> on_read, std::function<void()> on_pause)
      : file_(std::move(source)), on_read_(std::move(on_read)), on_pause_(std::move(on_pause)) {}

  std::size_t read(std::span<char> buffer) override {
    if (on_pause_ && !platform::wait_for_input(file_.descriptor(), {})) on_pause_();
    const std::size_t count = file_.read_some(buffer);
    if (on_read_) on_read_(count);
    return count;
  }

 private:
  file file_;
  std::function<void(std::size_t)> on_read_;
  std::function<void()> on_pause_;
};

}  // namespace

std::string input_name(const std::string& path) {
  return path == "-" ? "standard input" : escaped(path);
}

std::unique_ptr<byte_source> open_source(const std::string& path,
                                         std::function<void(std::size_t)> on_read,
                                         std::function<void()> on_pause) {
  file source = path == "-"
                    ? file{platform::duplicate(platform::standard_input).value, input_name(path)}
                    : file::open_for_reading(path);
  return std::make_unique<file_source>(std::move(source), std::move(on_read), std::move(on_pause));
}

platform::file_status input_status(const std::string& path) {
  const auto [status, failure] =
      path == "-" ? platform::status_of(platform::standard_input) : platform::status_of(path);
  throw_if_failed(path, "open", failure);
  return status;
}

std::optional<std::int64_t> start_of_file(const std::string& path) {
  if (input_status(path).kind != platform::file_kind::regular) return std::nullopt;
  return path == "-" ? platform::position_of(platform::standard_input).value : 0;
}

void rewind_input(const std::string& path, std::int64_t start) {
  if (path != "-") return;
  throw_if_failed(input_name(path), "rewind",
                  platform::set_position(platform::standard_input, start));
}

void refuse_changed_input(const std::string& path) {
  throw io_error{input_name(path) + ": it changed while it was being compared"};
}

void refuse_one_pipe(const std::string& first, const std::string& second) {
  const platform::file_status a = input_status(first);
  const platform::file_status b = input_status(second);
  if (a.kind == platform::file_kind::pipe && a.is_same_file(b)) {
    throw std::invalid_argument{input_name(first) + ": a pipe can be read only once"};
  }
}

void refuse_same_file(const std::string& path, const platform::file_status& output,
                      const std::string& output_name) {
  if (input_status(path).is_same_file(output)) {
    throw std::invalid_argument{input_name(path) + ": this input is also the output (" +
                                escaped(output_name) + "): write to another file"};
  }
}

}  // namespace hashbound::detail
