#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dictionary/page_planner.hpp"
#include "dictionary/record_copier.hpp"
#include "table/stored_table.hpp"

namespace hashbound::detail {

/// Looks up a batch of keys in a table. An object only keeps working memory between calls.
class key_finder {
 public:
  /// Takes a column for each of the table's keys, and what errors call them. Sets `found` to the
  /// rows of each key as they are stored, or to nothing if it is absent or has a null. Throws as
  /// cast() does. The rows are valid until the next call.
  void find(const stored_table& table, std::span<const column> keys,
            std::span<const std::string> names, lookup_route route,
            std::vector<std::optional<std::string_view>>& found);
  /// The same, but it only sets each of the `marks` to whether its key is present.
  void mark(const stored_table& table, std::span<const column> keys,
            std::span<const std::string> names, std::span<std::uint8_t> marks);

 private:
  void encode(const stored_table& table, std::span<const column> keys,
              std::span<const std::string> names, growing_bytes& room);
  /// Calls forget(row) for each key that has a null.
  template <class Forget>
  void for_each_null(const Forget& forget) const;

  std::vector<column> typed_;
  std::vector<std::string_view> encoded_;
  record_copier copier_;
};

}  // namespace hashbound::detail
