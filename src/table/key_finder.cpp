#include "table/key_finder.hpp"

#include "dictionary/dictionary_file.hpp"
#include "table/cast.hpp"

namespace hashbound::detail {

void key_finder::find(const stored_table& table, std::span<const column> keys,
                      std::span<const std::string> names, lookup_route route,
                      std::vector<std::optional<std::string_view>>& found) {
  typed_.clear();
  for (const field& own : table.schema().keys) {
    const std::size_t at = typed_.size();
    typed_.push_back(cast(keys[at], own.type, if_beyond::make_null, names[at]));
  }
  encoded_.resize(keys[0].size);
  found.resize(keys[0].size);
  growing_bytes room;
  table.keys().encode(typed_, encoded_, room);
  if (route == lookup_route::copies) {
    copier_.find(table.records(), encoded_, found);
  } else {
    find_whole(table.records(), encoded_, found);
  }
  for (const column& cells : typed_) {
    for (std::size_t row = 0; cells.valid != nullptr && row < cells.size; ++row) {
      if (cells.is_null(row)) found[row].reset();
    }
  }
}

}  // namespace hashbound::detail
