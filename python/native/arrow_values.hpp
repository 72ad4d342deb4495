#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

#include "core/copy_bytes.hpp"
#include "core/scratch.hpp"
#include "core/text.hpp"
#include "support.hpp"

namespace hashbound::python {

/// Collects values as the three buffers of an Arrow array with 64-bit offsets.
class arrow_values {
 public:
  explicit arrow_values(std::size_t count)
      : valid_{detail::scratch<std::uint8_t>{count / 8 + 1}, detail::divide_up(count, 8)},
        offsets_{detail::scratch<std::int64_t>{count + 1}, count + 1} {
    offsets_.data()[0] = 0;
  }

  /// All batches but the last must have a multiple of 8 values. With `as_text`, returns the index
  /// of a value that is not UTF-8, if there is one.
  std::optional<std::size_t> append(std::span<const std::optional<std::string_view>> values,
                                    bool as_text) {
    std::size_t size = 0;
    for (const auto& value : values) size += value.value_or(std::string_view{}).size();
    make_room(size, values.size());
    // Members would be read again after each byte that is written.
    char* const start = bytes_.data();
    char* end = start + bytes_.used;
    std::int64_t* const offsets = offsets_.data() + done_ + 1;
    std::uint8_t* const valid = valid_.data() + done_ / 8;
    std::fill_n(valid, detail::divide_up(values.size(), 8), 255);
    for (std::size_t at = 0; at < values.size(); ++at) {
      if (const auto& value = values[at]) {
        end = detail::copy_bytes(end, *value);
      } else {
        valid[at / 8] ^= static_cast<std::uint8_t>(1U << at % 8);
      }
      offsets[at] = end - start;
    }
    const std::size_t first = std::exchange(done_, done_ + values.size());
    bytes_.used += size;
    return as_text ? find_malformed(first) : std::nullopt;
  }

  [[nodiscard]] nb::tuple buffers() && {
    return nb::make_tuple(to_array(std::move(valid_)), to_array(std::move(offsets_)),
                          to_array(std::move(bytes_)));
  }

 private:
  template <class T>
  struct buffer {
    using value_type = std::conditional_t<std::is_same_v<T, char>, std::uint8_t, T>;
    [[nodiscard]] T* data() const noexcept { return memory.data(); }
    [[nodiscard]] std::size_t size() const noexcept { return used; }

    detail::scratch<T> memory;
    std::size_t used;
  };

  /// Guesses the whole size from the values so far, since pages that stay untouched cost nothing.
  void make_room(std::size_t more, std::size_t count) {
    const std::size_t needed = bytes_.used + more;
    if (needed <= room_) return;
    const std::size_t batches = detail::divide_up(offsets_.size() - 1, done_ + count);
    const std::size_t guess = std::min(needed * batches, std::size_t{1} << 28);
    room_ = std::max(guess + guess / 4, done_ == 0 ? needed : 2 * needed);
    detail::scratch<char> larger{room_};
    std::copy_n(bytes_.data(), bytes_.used, larger.data());
    bytes_.memory = std::move(larger);
  }

  /// Values are UTF-8 if all together are, and none starts within a character.
  [[nodiscard]] std::optional<std::size_t> find_malformed(std::size_t first) const {
    const std::int64_t* offsets = offsets_.data();
    const auto text = [&](std::size_t from, std::size_t to) {
      return std::string_view{bytes_.data() + offsets[from], bytes_.data() + offsets[to]};
    };
    const auto is_utf8 = [](std::string_view bytes) {
      return detail::utf8_prefix(bytes) == bytes.size();
    };
    char bits = 0;
    for (const char byte : text(first, done_)) bits = static_cast<char>(bits | byte);
    if ((bits & 0x80) == 0) return std::nullopt;
    bool sound = is_utf8(text(first, done_));
    for (std::size_t at = first; sound && at < done_; ++at) {
      sound = offsets[at] == offsets[done_] || (bytes_.data()[offsets[at]] & 0xc0) != 0x80;
    }
    for (std::size_t at = first; !sound && at < done_; ++at) {
      if (!is_utf8(text(at, at + 1))) return at - first;
    }
    return std::nullopt;
  }

  buffer<std::uint8_t> valid_;
  buffer<std::int64_t> offsets_;
  buffer<char> bytes_{detail::scratch<char>{1}, 0};
  std::size_t room_ = 0;
  std::size_t done_ = 0;
};

}  // namespace hashbound::python
