#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "dictionary/page_store.hpp"

namespace hashbound::detail {

/// A string of bytes in a page_store, which is first appended to, then closed, then read.
class byte_pile {
 public:
  explicit byte_pile(page_store& store) : store_(&store) {}

  [[nodiscard]] std::uint64_t size() const noexcept { return size_; }

  void append(std::string_view bytes) {
    while (!bytes.empty()) {
      if (room_.empty()) {
        close();
        open_page_ = store_->borrow();
        room_ = {open_page_.memory, page_store::page_bytes};
      }
      const std::size_t count = bytes.copy(room_.data(), room_.size());
      advance(count);
      bytes.remove_prefix(count);
    }
  }

  /// The rest of the current page. To write there and advance() is a quicker way to append.
  [[nodiscard]] std::span<char> room() const noexcept { return room_; }
  void advance(std::size_t count) noexcept {
    room_ = room_.subspan(count);
    size_ += count;
  }

  void close() {
    if (open_page_.memory != nullptr) pages_.push_back(store_->keep(open_page_));
    open_page_ = {};
    room_ = {};
  }

  void read(std::uint64_t offset, std::span<char> target) const {
    while (!target.empty()) {
      const std::size_t within = offset % page_store::page_bytes;
      const std::size_t count = std::min(target.size(), page_store::page_bytes - within);
      store_->read(pages_[offset / page_store::page_bytes], within, target.first(count));
      offset += count;
      target = target.subspan(count);
    }
  }

  /// Gives back the pages that hold nothing from `offset` on.
  void release_before(std::uint64_t offset) {
    const std::size_t end = offset >= size_ ? pages_.size() : offset / page_store::page_bytes;
    for (; released_ < end; ++released_) store_->release(pages_[released_]);
  }

 private:
  page_store* store_;
  std::span<char> room_;
  std::uint64_t size_ = 0;
  page_store::buffer open_page_{};
  std::vector<page_store::page> pages_;
  std::size_t released_ = 0;
};

}  // namespace hashbound::detail
