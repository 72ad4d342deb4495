#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "table/cell_layout.hpp"
#include "table/key_layout.hpp"

namespace hashbound::detail {

class category_set;

/// Turns columns into the keys and values of a dictionary, and collects the categories on the way.
class row_encoder {
 public:
  /// Takes keys, their rows, and the number of the first in the columns that were given.
  using batch_sink = std::function<void(std::span<const std::string_view>,
                                        std::span<const std::string_view>, std::size_t)>;

  /// Throws as table_schema::check() does.
  explicit row_encoder(table_schema schema);

  /// Takes the keys' columns and then the others, as table_writer::add() does.
  void encode(std::span<const column> columns, const batch_sink& sink);

  [[nodiscard]] const cell_layout& cells() const noexcept { return cells_; }
  /// With all categories so far.
  [[nodiscard]] table_schema schema() const;

 private:
  [[nodiscard]] std::vector<column> typed_keys(std::span<const column> given) const;
  std::vector<column> typed_cells(std::span<const column> given, std::size_t count);
  void write_heads(std::span<const column> cells, std::size_t count);
  void write_rows(std::span<const column> cells, std::span<std::string_view> rows);

  table_schema schema_;
  key_layout keys_;
  cell_layout cells_;
  /// Null for a column that is no categorical.
  std::vector<std::shared_ptr<category_set>> categories_;
  std::uint64_t position_ = 0;
  growing_bytes key_room_;
  growing_bytes heads_;
  growing_bytes rows_;
};

}  // namespace hashbound::detail
