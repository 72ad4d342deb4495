#include "text_tables/row_spool.hpp"

#include "core/field_bytes.hpp"
#include "dictionary/string_pile.hpp"

namespace hashbound::detail {

void row_spool::add(std::span<const std::string_view> cells, std::string_view kinds) {
  std::size_t room = kinds.size();
  for (const std::string_view cell : cells) room += field_slack + cell.size();
  if (row_.size() < room) row_.resize(room);
  char* end = copy_bytes(row_.data(), kinds);
  for (const std::string_view cell : cells) end = put_field(end, cell);
  append_string(rows_, {row_.data(), end});
}

void row_spool::read(const row_sink& sink) const {
  std::vector<std::string_view> cells(head_.types.size());
  // No row was longer than the room in which it was made.
  std::string buffer(string_reader::buffer_for(row_.size()), '\0');
  string_reader rows{rows_, buffer};
  while (const std::optional<std::string_view> row = rows.next()) {
    const char* next = row->data() + cells.size();
    for (std::string_view& cell : cells) cell = get_field(next);
    sink(cells, row->substr(0, cells.size()));
  }
}

}  // namespace hashbound::detail
