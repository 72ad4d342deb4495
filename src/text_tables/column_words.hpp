#pragma once

// Words that often name a column, and seldom start a table's data.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace hashbound::detail {

/// The words and numbers of a cell, in lower case: "zipCode_2" has "zip", "code" and "2".
std::vector<std::string> words_of(std::string_view cell);

/// 2 for a cell such as "name", "Unit Price" or "gene_id". 1 for one that could as well be data,
/// such as "Mexico City" or "German". Otherwise 0.
std::size_t points_as_name(std::string_view cell);

}  // namespace hashbound::detail
