#include "input/replayable_input.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "input/input_file.hpp"

namespace hashbound::detail {
namespace {

class copying_source final : public byte_source {
 public:
  copying_source(std::unique_ptr<byte_source>& pipe, byte_pile& copy)
      : pipe_(&pipe), copy_(&copy) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = *pipe_ ? (*pipe_)->read(buffer) : 0;
    copy_->append({buffer.data(), count});
    // A terminal would go on after its end.
    if (count == 0) pipe_->reset();
    return count;
  }

 private:
  std::unique_ptr<byte_source>* pipe_;
  byte_pile* copy_;
};

class replaying_source final : public byte_source {
 public:
  replaying_source(const byte_pile& copy, read_progress& progress)
      : copy_(&copy), progress_(&progress) {}

  std::size_t read(std::span<char> buffer) override {
    check_interruption();
    const std::size_t count = std::min<std::uint64_t>(buffer.size(), copy_->size() - offset_);
    copy_->read(offset_, buffer.first(count));
    offset_ += count;
    progress_->advance(count);
    return count;
  }

 private:
  const byte_pile* copy_;
  read_progress* progress_;
  std::uint64_t offset_ = 0;
};

}  // namespace

replayable_input::replayable_input(std::string path, std::size_t memory)
    : path_(std::move(path)),
      status_(input_status(path_)),
      start_(start_of_file(path_)),
      store_(memory) {}

std::unique_ptr<byte_source> replayable_input::open(read_progress& progress) {
  if (start_) {
    rewind_input(path_, *start_);
    return progress.open(path_);
  }
  if (is_copied_) return std::make_unique<replaying_source>(copy_, progress);
  pipe_ = progress.open(path_);
  return std::make_unique<copying_source>(pipe_, copy_);
}

void replayable_input::finish_reading() {
  if (start_ && !input_status(path_).is_same_version(status_)) refuse_changed_input(path_);
  if (start_ || std::exchange(is_copied_, true)) return;
  copying_source rest{pipe_, copy_};
  for (std::string buffer(std::size_t{1} << 17, '\0'); rest.read(buffer) != 0;) {
  }
  copy_.close();
}

}  // namespace hashbound::detail
