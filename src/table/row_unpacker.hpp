#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/scratch.hpp"
#include "table/column_builder.hpp"
#include "table/row_codings.hpp"
#include "table/zstd_cells.hpp"

namespace hashbound::detail {

/// The memory in which one thread expands rows. A copy starts empty.
struct expansion {
  expansion() = default;
  expansion(const expansion& other) : is_skipped(other.is_skipped) {}
  expansion& operator=(const expansion& other) {
    if (this != &other) is_skipped = other.is_skipped;
    return *this;
  }
  expansion(expansion&&) noexcept = default;
  expansion& operator=(expansion&&) noexcept = default;
  ~expansion() = default;

  /// From now on, a cell that varies in width comes out empty unless its field is one of these.
  void keep_only(const cell_layout& layout, std::span<const std::size_t> chosen) {
    is_skipped.assign(layout.fields.size(), 1);
    for (const std::size_t at : chosen) is_skipped[at] = 0;
  }

  /// For each field, or empty.
  std::vector<char> is_skipped;
  /// Plain rows, one after the other.
  growing_bytes rows;
  scratch<char> cell;
};

/// Reads the rows of one compressed file. It trusts no byte. Threads may share it.
class row_unpacker {
 public:
  row_unpacker(const cell_layout& layout, row_codings codings);

  [[nodiscard]] const row_codings& codings() const noexcept { return codings_; }

  /// As cell_layout::take_row().
  [[nodiscard]] std::optional<std::string_view> take_row(std::string_view& value) const;

  /// Appends a row to room.rows as cell_layout has it, with its null bits. Returns false if it is
  /// damaged.
  [[nodiscard]] bool expand(std::string_view row, expansion& room) const;

 private:
  struct column {
    /// 0 if it varies.
    std::size_t width;
    /// Of a cell of fixed width in a plain row.
    std::size_t place;
    std::size_t code_bytes;
    bool is_narrowed;
    std::optional<cell_expander> expander;
  };

  template <class IsWanted, class Visit>
  bool walk(std::string_view& value, std::string_view& null_bits, const IsWanted& is_wanted,
            const Visit& visit) const;
  bool take_cell(std::size_t at, bool is_wanted, std::string_view& value, formed_cell& cell) const;
  bool take_coded(std::size_t at, bool is_wanted, std::string_view& value,
                  std::string_view& cell) const;

  row_codings codings_;
  std::vector<column> columns_;
  /// The field of each null bit that ends a row.
  std::vector<std::size_t> bit_owners_;
  std::size_t null_bytes_;
  std::size_t fixed_width_;
  std::size_t head_width_;
  bool has_repeats_;
};

}  // namespace hashbound::detail
