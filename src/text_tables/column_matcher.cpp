#include "text_tables/column_matcher.hpp"

#include <utility>

#include "text_tables/columns.hpp"

namespace hashbound::detail {

std::vector<std::size_t> column_matcher::match(std::span<const std::string> names) {
  ++calls_;
  std::vector<std::size_t> columns(names.size());
  for (std::size_t at = 0; at < names.size(); ++at) columns[at] = take(by_spelling_, names[at]);
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (columns[at] != no_column) continue;
    const std::string folded = folded_name(names[at]);
    columns[at] = take(by_folded_name_, folded);
    if (columns[at] != no_column) continue;
    columns[at] = names_.size();
    names_.push_back(names[at]);
    taken_in_.push_back(calls_);
    by_spelling_[names[at]].columns.push_back(columns[at]);
    by_folded_name_[folded].columns.push_back(columns[at]);
  }
  return columns;
}

std::size_t column_matcher::take(name_index& index, const std::string& name) {
  const auto found = index.find(name);
  if (found == index.end()) return no_column;
  namesakes& known = found->second;
  if (std::exchange(known.call, calls_) != calls_) known.passed = 0;
  while (known.passed < known.columns.size()) {
    const std::size_t column = known.columns[known.passed++];
    if (std::exchange(taken_in_[column], calls_) != calls_) return column;
  }
  return no_column;
}

}  // namespace hashbound::detail
