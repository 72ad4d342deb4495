#pragma once

// The cells of a row as the bytes of a dictionary's value (docs/format.md):
//
//   cells of fixed width | a null bit for each cell | size, bytes | size, bytes | ...

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "table/schema.hpp"

namespace hashbound::detail {

/// Removes a size and that many bytes from the front of `bytes`, and sets `cell` to them. Returns
/// false if they are not all there.
[[gnu::always_inline]] inline bool take_sized(std::string_view& bytes,
                                              std::string_view& cell) noexcept {
  std::uint64_t size = 0;
  for (std::size_t at = 0; at < bytes.size() && at < 5; ++at) {
    const auto byte = load<std::uint8_t>(bytes.data() + at);
    size |= std::uint64_t{byte & 127U} << 7 * at;
    if (byte >= 128) continue;
    if (size >= bytes.size() - at) return false;
    cell = {bytes.data() + at + 1, size};
    bytes.remove_prefix(at + 1 + size);
    return true;
  }
  return false;
}

struct cell_layout {
  explicit cell_layout(const table_schema& schema);

  /// The cells of fixed width and the null bits.
  [[nodiscard]] std::size_t head_width() const noexcept { return fixed_width + null_bytes; }

  /// Removes the first row from a value and returns it, or nothing if the value starts with none.
  [[nodiscard]] std::optional<std::string_view> take_row(std::string_view& value) const noexcept;

  /// Sets `cells` to those of a row that take_row() gave, and to nothing for a null.
  void split(std::string_view row, std::span<std::optional<std::string_view>> cells) const noexcept;

  /// The schema's stored_fields().
  std::vector<field> fields;
  /// For each of them its offset in the row, or if its width varies its place in `variable`.
  std::vector<std::size_t> places;
  /// The fields of varying width.
  std::vector<std::size_t> variable;
  std::size_t fixed_width = 0;
  std::size_t null_bytes = 0;
  bool has_repeats;
  /// A row without nulls may lack its null bits.
  bool has_optional_bits = false;
};

}  // namespace hashbound::detail
