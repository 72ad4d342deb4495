#include "input/read_progress.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "input/input_file.hpp"

namespace hashbound::detail {

read_progress::read_progress(std::span<const std::string> paths, std::string stage,
                             progress_report report)
    : stage_(std::move(stage)), report_(std::move(report)) {
  if (std::ranges::count(paths, "-") > 1) {
    throw std::invalid_argument{"standard input (-) can be read only once"};
  }
  bool known = true;
  for (const std::string& path : paths) {
    const platform::file_status status = input_status(path);
    total_ += status.size;
    known = known && status.kind == platform::file_kind::regular;
  }
  if (!known) total_ = 0;
}

std::unique_ptr<byte_source> read_progress::open(const std::string& path) {
  return open_source(path, [this](std::size_t bytes) { advance(bytes); });
}

void read_progress::advance(std::size_t bytes) {
  const auto done = static_cast<double>(done_ += bytes);
  report_(stage_, total_ == 0 ? std::nullopt : std::optional{done / static_cast<double>(total_)});
}

}  // namespace hashbound::detail
