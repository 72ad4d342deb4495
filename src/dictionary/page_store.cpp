#include "dictionary/page_store.hpp"

#include <cstring>

namespace hashbound::detail {

char* page_store::borrow() {
  const std::lock_guard lock{mutex_};
  if (free_memory_.empty()) {
    // A small dictionary need not wait for a huge page to be cleared.
    const std::size_t bytes = slabs_.size() < 8 ? 8 * page_bytes : huge_page_bytes;
    char* slab = slabs_.emplace_back(bytes).data();
    for (std::size_t at = bytes; at != 0; at -= page_bytes) {
      free_memory_.push_back(slab + at - page_bytes);
    }
  }
  char* memory = free_memory_.back();
  free_memory_.pop_back();
  return memory;
}

page_store::page page_store::keep(char* memory) {
  const std::lock_guard lock{mutex_};
  if (pages_left_ != 0) {
    --pages_left_;
    return {memory, 0};
  }
  if (!file_.is_open()) file_ = output_->make_temporary();
  if (free_offsets_.empty()) {
    free_offsets_.push_back(file_size_);
    file_size_ += page_bytes;
  }
  const std::uint64_t offset = free_offsets_.back();
  free_offsets_.pop_back();
  file_.write_at(offset, {memory, page_bytes});
  free_memory_.push_back(memory);
  return {nullptr, offset};
}

void page_store::read(const page& source, std::size_t offset, std::span<char> target) const {
  if (source.memory == nullptr) {
    file_.read_at(source.file_offset + offset, target);
  } else {
    std::memcpy(target.data(), source.memory + offset, target.size());
  }
}

void page_store::release(const page& source) {
  const std::lock_guard lock{mutex_};
  if (source.memory == nullptr) {
    free_offsets_.push_back(source.file_offset);
  } else {
    free_memory_.push_back(source.memory);
    ++pages_left_;
  }
}

}  // namespace hashbound::detail
