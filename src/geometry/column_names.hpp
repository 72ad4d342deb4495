#pragma once

#include <string>
#include <vector>

namespace hashbound::detail {

/// What the user called the coordinates. Queries that have names are matched to these.
struct column_names {
  /// Empty if the columns have none.
  std::vector<std::string> names;
  /// They are the words of a comment, which may be anything else.
  bool are_guessed = false;
};

}  // namespace hashbound::detail
