#pragma once

// Strings in a byte_pile, each after its size.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string_view>

#include <hashbound/core/detail/interruption.hpp>

#include "core/varint.hpp"
#include "dictionary/byte_pile.hpp"

namespace hashbound::detail {

inline void append_string(byte_pile& pile, std::string_view text) {
  std::array<char, longest_varint> size{};
  pile.append({size.data(), put_varint(size.data(), text.size())});
  pile.append(text);
}

/// Reads a closed pile. Readers may share one.
class string_reader {
 public:
  /// The size of a buffer, for a pile with no longer string than this.
  static constexpr std::size_t buffer_for(std::size_t longest) noexcept {
    return page_store::page_bytes + longest + longest_varint;
  }

  string_reader(const byte_pile& pile, std::span<char> buffer) noexcept
      : pile_(&pile), buffer_(buffer) {}

  /// Valid until the next call. Nothing at the end.
  std::optional<std::string_view> next() {
    if (end_ - next_ < longest_varint) [[unlikely]] {
      refill(longest_varint);
      if (next_ == end_) return std::nullopt;
    }
    const char* text = buffer_.data() + next_;
    const std::size_t size = get_varint(text);
    next_ = static_cast<std::size_t>(text - buffer_.data());
    if (end_ - next_ < size) [[unlikely]] {
      refill(size);
    }
    next_ += size;
    return std::string_view{buffer_.data() + next_ - size, size};
  }

 private:
  /// Reads whole pages, until the buffer has `least` bytes or all that are left.
  void refill(std::size_t least) {
    check_interruption();
    const std::size_t kept = end_ - next_;
    const std::size_t count = std::min<std::uint64_t>(
        divide_up(least - kept, page_store::page_bytes) * page_store::page_bytes,
        pile_->size() - offset_);
    std::memmove(buffer_.data(), buffer_.data() + next_, kept);
    pile_->read(offset_, buffer_.subspan(kept, count));
    offset_ += count;
    next_ = 0;
    end_ = kept + count;
  }

  const byte_pile* pile_;
  std::span<char> buffer_;
  std::uint64_t offset_ = 0;
  std::size_t next_ = 0;
  std::size_t end_ = 0;
};

}  // namespace hashbound::detail
