#include "table/key_finder.hpp"

#include "dictionary/dictionary_file.hpp"
#include "table/cast.hpp"

namespace hashbound::detail {

void key_finder::encode(const stored_table& table, std::span<const column> keys,
                        std::span<const std::string> names, growing_bytes& room) {
  typed_.clear();
  for (const field& own : table.schema().keys) {
    const std::size_t at = typed_.size();
    typed_.push_back(cast(keys[at], own.type, if_beyond::make_null, names[at]));
  }
  encoded_.resize(keys[0].size);
  table.keys().encode(typed_, encoded_, room);
}

template <class Forget>
void key_finder::for_each_null(const Forget& forget) const {
  for (const column& cells : typed_) {
    for (std::size_t row = 0; cells.valid != nullptr && row < cells.size; ++row) {
      if (cells.is_null(row)) forget(row);
    }
  }
}

void key_finder::find(const stored_table& table, std::span<const column> keys,
                      std::span<const std::string> names, lookup_route route,
                      std::vector<std::optional<std::string_view>>& found) {
  growing_bytes room;
  encode(table, keys, names, room);
  found.resize(keys[0].size);
  if (route == lookup_route::copies) {
    copier_.find(table.records(), encoded_, found);
  } else {
    find_whole(table.records(), encoded_, found);
  }
  for_each_null([&found](std::size_t row) { found[row].reset(); });
}

void key_finder::mark(const stored_table& table, std::span<const column> keys,
                      std::span<const std::string> names, std::span<std::uint8_t> marks) {
  growing_bytes room;
  encode(table, keys, names, room);
  mark_present(table.records(), encoded_, marks);
  for_each_null([marks](std::size_t row) { marks[row] = 0; });
}

}  // namespace hashbound::detail
