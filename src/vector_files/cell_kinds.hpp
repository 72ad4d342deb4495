#pragma once

// What the cells of a table of vectors hold.

#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace hashbound::detail {

using cell_list = std::span<const std::string_view>;

std::optional<double> number_from(std::string_view cell);

/// As 1.5, 1,5, NA, #DIV/0! or [1, 2], and so no name.
bool stands_for_number(std::string_view cell);

/// Text that is no attempt at a value, as 5kg, $5, True and None are.
bool is_word(std::string_view cell);

/// Whether the cell is a list in brackets that starts with a number, or is empty.
bool holds_vector(std::string_view cell);
/// The entries of such a cell, which commas, semicolons or white space set apart.
void split_vector(std::string_view cell, std::vector<std::string_view>& entries);

/// The parts of a line between its spaces and tabs. Stops once there are more than 2^24.
void split_words(std::string_view line, std::vector<std::string_view>& words);

/// As pandas writes and reads a column without a name.
bool is_unnamed(std::string_view name);
/// Whether a column of this name usually tells rows apart or sorts them into classes.
bool names_labels(std::string_view name);

}  // namespace hashbound::detail
