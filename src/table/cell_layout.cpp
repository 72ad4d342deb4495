#include "table/cell_layout.hpp"

#include <algorithm>

namespace hashbound::detail {

cell_layout::cell_layout(const table_schema& schema)
    : fields(schema.stored_fields()),
      // Rows of no bytes could not be counted.
      null_bytes(std::max<std::size_t>(divide_up(fields.size(), 8), schema.has_repeats ? 1 : 0)),
      has_repeats(schema.has_repeats),
      has_positions(schema.has_positions) {
  for (const field& next : fields) {
    places.push_back(next.type.is_variable() ? variable.size() : fixed_width);
    if (next.type.is_variable()) variable.push_back(places.size() - 1);
    fixed_width += next.type.cell_width();
  }
  has_optional_bits = variable.empty() && !has_repeats && !schema.has_positions;
}

std::optional<std::string_view> cell_layout::take_row(std::string_view& value) const noexcept {
  const std::string_view whole = value;
  const bool lacks_bits = has_optional_bits && value.size() == fixed_width;
  if (!lacks_bits && value.size() < head_width()) return std::nullopt;
  value.remove_prefix(lacks_bits ? fixed_width : head_width());
  std::string_view cell;
  for (std::size_t at = 0; at < variable.size(); ++at) {
    if (!take_sized(value, cell)) return std::nullopt;
  }
  if (!has_repeats && !value.empty()) return std::nullopt;
  return whole.substr(0, whole.size() - value.size());
}

void cell_layout::split(std::string_view row,
                        std::span<std::optional<std::string_view>> cells) const noexcept {
  const bool has_bits = row.size() > fixed_width;
  std::string_view rest = has_bits ? row.substr(head_width()) : std::string_view{};
  for (std::size_t at = 0; at < fields.size(); ++at) {
    std::string_view cell;
    if (fields[at].type.is_variable()) {
      take_sized(rest, cell);
    } else {
      cell = row.substr(places[at], fields[at].type.cell_width());
    }
    const bool is_null = has_bits && (row[fixed_width + at / 8] >> at % 8 & 1) != 0;
    // An assignment would copy the cell through the stack.
    is_null ? cells[at].reset() : static_cast<void>(cells[at].emplace(cell.data(), cell.size()));
  }
}

}  // namespace hashbound::detail
