#include "input/input_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <stdexcept>
#include <utility>

#include "core/file.hpp"
#include "core/text.hpp"

namespace hashbound::detail {
namespace {

class file_source final : public byte_source {
 public:
  file_source(file source, std::function<void(std::size_t)> on_read)
      : file_(std::move(source)), on_read_(std::move(on_read)) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = file_.read_some(buffer);
    if (on_read_) on_read_(count);
    return count;
  }

 private:
  file file_;
  std::function<void(std::size_t)> on_read_;
};

}  // namespace

std::string input_name(const std::string& path) {
  return path == "-" ? "standard input" : escaped(path);
}

std::unique_ptr<byte_source> open_source(const std::string& path,
                                         std::function<void(std::size_t)> on_read) {
  file source = path == "-" ? file{fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3), input_name(path)}
                            : file::open_for_reading(path);
  return std::make_unique<file_source>(std::move(source), std::move(on_read));
}

struct stat input_status(const std::string& path) {
  struct stat status {};
  if ((path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0) {
    throw_system_error(path, "open");
  }
  return status;
}

std::optional<std::int64_t> start_of_file(const std::string& path) {
  if (!S_ISREG(input_status(path).st_mode)) return std::nullopt;
  return path == "-" ? lseek(STDIN_FILENO, 0, SEEK_CUR) : 0;
}

void rewind_input(const std::string& path, std::int64_t start) {
  if (path == "-" && lseek(STDIN_FILENO, start, SEEK_SET) < 0) {
    throw_system_error(input_name(path), "rewind");
  }
}

void refuse_one_pipe(const std::string& first, const std::string& second) {
  const struct stat a = input_status(first);
  const struct stat b = input_status(second);
  if (S_ISFIFO(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino) {
    throw std::invalid_argument{input_name(first) + ": a pipe can be read only once"};
  }
}

void refuse_same_file(const std::string& path, const struct stat& output,
                      const std::string& output_name) {
  const struct stat source = input_status(path);
  if (source.st_dev == output.st_dev && source.st_ino == output.st_ino) {
    throw std::invalid_argument{input_name(path) + ": this input is also the output (" +
                                escaped(output_name) + "): write to another file"};
  }
}

}  // namespace hashbound::detail
