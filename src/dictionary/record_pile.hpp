#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "core/copy_bytes.hpp"
#include "core/scratch.hpp"
#include "core/varint.hpp"
#include "dictionary/byte_pile.hpp"

namespace hashbound::detail {

/// A longer value is set aside in a pile of its own, and copied from there straight into the file.
/// So it is never sorted, and never needs memory.
inline constexpr std::size_t largest_inline_value = 4096;

/// So many bytes of a pile are read at a time, since they stay in the processor's cache.
inline constexpr std::size_t streaming_stride = 4 * page_store::page_bytes;

/// A record on its way into the file. Its payload follows its key in memory.
struct staged_record {
  const char* data;
  std::uint32_t key_size;
  std::uint32_t value_size;
  /// Its place in the input, for errors.
  std::uint64_t position;

  [[nodiscard]] std::string_view key() const noexcept { return {data, key_size}; }
  [[nodiscard]] bool is_set_aside() const noexcept { return value_size > largest_inline_value; }
  /// The value, or the 8-byte offset at which it was set aside.
  [[nodiscard]] std::string_view payload() const noexcept {
    return {data + key_size, is_set_aside() ? 8 : value_size};
  }
};

/// Records in the order of their arrival, each as a head (the step from the last position, the
/// key's size, the value's size), the key and the payload.
class record_pile {
 public:
  explicit record_pile(page_store& store) : bytes_(store) {}

  [[nodiscard]] std::uint64_t count() const noexcept { return count_; }
  /// The bytes of keys and payloads. Unlike size(), it does not depend on the order of the input.
  [[nodiscard]] std::uint64_t weight() const noexcept { return weight_; }
  [[nodiscard]] std::uint64_t size() const noexcept { return bytes_.size(); }

  [[gnu::always_inline]] void append(std::string_view key, std::string_view payload,
                                     std::uint64_t value_size, std::uint64_t position) {
    const head fields{position - last_position_, key.size(), value_size};
    last_position_ = position;
    ++count_;
    weight_ += key.size() + payload.size();
    const std::span<char> room = bytes_.room();
    if (room.size() >= longest_head + key.size() + payload.size()) [[likely]] {
      const char* end = copy_bytes(copy_bytes(fields.put(room.data()), key), payload);
      __builtin_prefetch(end + 128, 1);  // A split writes more streams than the hardware follows.
      bytes_.advance(static_cast<std::size_t>(end - room.data()));
    } else {
      std::array<char, longest_head> bytes{};
      bytes_.append({bytes.data(), fields.put(bytes.data())});
      bytes_.append(key);
      bytes_.append(payload);
    }
  }

  [[gnu::always_inline]] void append(const staged_record& record) {
    append(record.key(), record.payload(), record.value_size, record.position);
  }

  void close() { bytes_.close(); }

  /// Calls visit(record) for each record, and gives the pages back. A record is valid only then.
  template <class Visit>
  void drain(Visit visit) {
    scratch<char> window;
    read_all([&window](std::uint64_t, std::size_t count) { return window.take(count); }, visit);
  }

  /// The same, but the records stay valid in `memory`, which must have size() bytes.
  template <class Visit>
  void drain_into(std::span<char> memory, Visit visit) {
    read_all([memory](std::uint64_t at, std::size_t count) { return memory.subspan(at, count); },
             visit);
  }

 private:
  /// Reads a stretch at a time into room_for(offset, size).
  template <class RoomFor, class Visit>
  void read_all(const RoomFor& room_for, Visit& visit) {
    close();
    staged_record record{};
    std::uint64_t offset = 0;
    for (std::size_t needed = 0; offset < size();) {
      const std::span<char> window = room_for(
          offset, std::min<std::uint64_t>(std::max(streaming_stride, needed), size() - offset));
      check_interruption();
      bytes_.read(offset, window);
      const char* next = window.data();
      const char* end = next + window.size();
      const std::ptrdiff_t margin = offset + window.size() == size() ? 0 : longest_head;
      while (end - next > margin) {
        const char* at = next;
        const head fields = head::take(at);
        record.key_size = static_cast<std::uint32_t>(fields.key_size);
        record.value_size = static_cast<std::uint32_t>(fields.value_size);
        record.data = at;
        const std::size_t body = record.key_size + record.payload().size();
        needed = longest_head + body + 1;
        if (std::cmp_greater(body, end - at)) break;
        record.position += fields.step;
        visit(record);
        next = at + body;
      }
      offset += static_cast<std::size_t>(next - window.data());
      bytes_.release_before(offset);
    }
  }

  /// Nearly always one word, which takes no branch to read or write, and otherwise a mark and three
  /// varints.
  struct head {
    static constexpr std::uint32_t long_mark = 1;

    [[gnu::always_inline]] char* put(char* target) const noexcept {
      if ((step >> 15 | key_size >> 8 | value_size >> 8) == 0) [[likely]] {
        store(target, static_cast<std::uint32_t>(step << 1 | key_size << 16 | value_size << 24));
        return target + 4;
      }
      store(target, long_mark);
      return put_varint(put_varint(put_varint(target + 1, step), key_size), value_size);
    }

    [[gnu::always_inline]] static head take(const char*& source) noexcept {
      const auto word = load<std::uint32_t>(source);
      if ((word & long_mark) == 0) [[likely]] {
        source += 4;
        return {(word & 0xffff) >> 1, word >> 16 & 0xff, word >> 24};
      }
      ++source;
      return {get_varint(source), get_varint(source), get_varint(source)};
    }

    std::uint64_t step;
    std::uint64_t key_size;
    std::uint64_t value_size;
  };

  static constexpr std::size_t longest_head = 1 + 10 + 5 + 5;

  byte_pile bytes_;
  std::uint64_t count_ = 0;
  std::uint64_t weight_ = 0;
  std::uint64_t last_position_ = 0;
};

struct pile_extent {
  std::uint64_t count = 0;
  std::uint64_t weight = 0;
};

inline pile_extent extent_of(std::span<const record_pile> piles) noexcept {
  pile_extent total;
  for (const record_pile& pile : piles) {
    total.count += pile.count();
    total.weight += pile.weight();
  }
  return total;
}

}  // namespace hashbound::detail
