#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace hashbound::detail {

/// Gives each column that it meets in several tables a number, from 0 up.
class column_matcher {
 public:
  /// The number of each of one table's columns. No two get the same. A name goes to a known column
  /// of its spelling, or else to one of its folded name, or else to a new one. Columns of one name,
  /// or without any, go in their order.
  std::vector<std::size_t> match(std::span<const std::string> names);

  /// As each was first spelled.
  [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }

 private:
  struct namesakes {
    std::vector<std::size_t> columns;
    /// How many of them the call with the number `call` has passed.
    std::size_t passed = 0;
    std::size_t call = 0;
  };
  using name_index = std::map<std::string, namesakes>;

  std::size_t take(name_index& index, const std::string& name);

  std::vector<std::string> names_;
  name_index by_spelling_;
  name_index by_folded_name_;
  /// For each column, the last call that gave it out.
  std::vector<std::size_t> taken_in_;
  std::size_t calls_ = 0;
};

}  // namespace hashbound::detail
