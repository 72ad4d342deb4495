#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

namespace hashbound::detail {

/// Looks keys up by copying a few bytes for each from the system's cache, and so takes no page
/// fault. A key for which that fails goes through the mapping, so there is no new way to fail.
class record_copier {
 public:
  /// Fills the buffer from this offset of a shard's file, or returns false.
  using reader = std::function<bool(std::size_t shard, std::size_t offset, std::span<char> buffer)>;

  /// A fault is small beside copying more, and a batch of such copies would fill the memory.
  static constexpr std::size_t most_copied_bytes = 16384;

  /// As find_whole(), but the values are only valid until the next call. The files are opened
  /// again, one at a time, so that an open dictionary holds no descriptor.
  void find(const dictionary& records, std::span<const std::string_view> keys,
            std::span<std::optional<std::string_view>> values);
  void find(const dictionary& records, std::span<const std::string_view> keys,
            std::span<std::optional<std::string_view>> values, const reader& read);

 private:
  std::vector<std::string> copies_;
};

}  // namespace hashbound::detail
