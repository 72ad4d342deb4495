#include "text_tables/header_marks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "text_tables/column_words.hpp"

namespace hashbound::detail {
namespace {

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
bool has_digit(std::string_view cell) { return std::ranges::any_of(cell, is_digit); }

bool is_year(std::string_view cell) {
  return cell.size() == 4 && std::ranges::all_of(cell, is_digit) && cell >= "1800" && cell < "2200";
}

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 7> marks{"NA", "N/A", "n/a", "NaN", "NULL", "null", "\\N"};
  return std::ranges::find(marks, cell) != marks.end();
}

/// What people write in a column of numbers where they have none.
bool stands_for_nothing(std::string_view cell) {
  constexpr std::array<std::string_view, 16> words{
      "-",    "--",  "?",       ".",       "na",      "n.a.", "#n/a", "nan",
      "none", "nil", "unknown", "missing", "pending", "tbd",  "free", "unlimited"};
  return std::ranges::find(words, ascii_lower(cell)) != words.end();
}

std::string without_digits(std::string_view cell) {
  std::string rest{cell};
  std::erase_if(rest, is_digit);
  return rest;
}

/// A for capitals, a for other letters and 9 for digits, each once for a run: "Aa-9" for "Room-12".
std::string pattern_of(std::string_view cell) {
  std::string pattern;
  for (char byte : cell) {
    if (is_digit(byte)) byte = '9';
    if (byte >= 'A' && byte <= 'Z') byte = 'A';
    if ((byte >= 'a' && byte <= 'z') || static_cast<unsigned char>(byte) >= 0x80) byte = 'a';
    if (!pattern.ends_with(byte)) pattern += byte;
  }
  return pattern;
}

/// The first row's cell of a column, and the filled cells below it.
struct named_column {
  std::string_view name;
  std::vector<std::string_view> cells;

  template <class Test>
  [[nodiscard]] double share(const Test& test) const {
    return static_cast<double>(std::ranges::count_if(cells, test)) /
           static_cast<double>(std::max<std::size_t>(cells.size(), 1));
  }

  /// As "red" above "red", or "SKU-1" above "SKU-2".
  [[nodiscard]] bool name_is_like_cells() const {
    if (!has_digit(name)) return share([this](auto cell) { return cell == name; }) >= 0.25;
    return share([stem = without_digits(name)](auto cell) {
             return without_digits(cell) == stem;
           }) >= 0.25;
  }

  /// "EGFR" above "TP53" is one more code, which happens to have no digit.
  [[nodiscard]] bool name_is_above_data() const {
    if (stands_for_nothing(name)) return false;
    if (share(is_data) >= 0.9) return true;
    const auto is_other_code = [pattern = pattern_of(name)](std::string_view cell) {
      return has_digit(cell) && pattern_of(without_digits(cell)) != pattern;
    };
    return cells.size() >= 2 && !has_digit(name) && share(is_other_code) >= 0.9;
  }

  /// In bits, how unlikely one more cell is to look as new as the name does, when all are seen
  /// through `view`. That chance is about the share of the looks that occur once (Good and Turing).
  template <class View>
  [[nodiscard]] double surprise(const View& view) const {
    std::map<decltype(view(name)), std::size_t> counts;
    for (const std::string_view cell : cells) ++counts[view(cell)];
    const auto rare = static_cast<std::size_t>(
        std::ranges::count_if(counts, [](const auto& entry) { return entry.second == 1; }));
    if (cells.empty() || counts.contains(view(name)) || 100 * rare > cells.size()) return 0;
    return std::log2(static_cast<double>(cells.size() + 2) / static_cast<double>(rare + 1));
  }

  [[nodiscard]] double surprise() const {
    return std::max({surprise([](auto cell) { return cell; }),
                     surprise([](auto cell) { return cell.size(); }), surprise(pattern_of),
                     surprise([](auto cell) { return pattern_of(cell.substr(0, 1)); })});
  }

  /// A column's name says less where the cells below are such words too, as in a list of settings.
  [[nodiscard]] std::size_t name_points() const {
    const std::size_t points = points_as_name(name);
    if (points == 0) return 0;
    const std::vector<std::string> words = words_of(name);
    const auto shares_a_word = [&words](std::string_view cell) {
      const std::vector<std::string> others = words_of(cell);
      return std::ranges::find_first_of(words, others) != words.end();
    };
    if (words.size() > 1 && share(shares_a_word) >= 0.25) return 0;
    const auto is_word = [](std::string_view cell) {
      return cell.find_first_of("./@") == std::string_view::npos && points_as_name(cell) != 0;
    };
    const bool is_usual = share(is_word) > 0.5;
    return is_usual ? points - 1 : points;
  }
};

std::vector<named_column> columns_of(std::span<const std::vector<std::string>> rows) {
  std::vector<named_column> columns;
  for (const std::string& name : rows[0]) columns.push_back({trimmed(name), {}});
  for (const std::vector<std::string>& row : rows.subspan(1)) {
    for (std::size_t at = 0; at < std::min(row.size(), columns.size()); ++at) {
      if (const std::string_view cell = trimmed(row[at]); !cell.empty() && !is_missing(cell)) {
        columns[at].cells.push_back(cell);
      }
    }
  }
  return columns;
}

/// Without the columns that are named by years, if there are several and a name beside them.
void leave_out_years(std::vector<named_column>& columns) {
  const auto is_by_year = [](const named_column& column) {
    return is_year(column.name) && column.share(is_year) < 0.25;
  };
  const auto is_named = [](const named_column& column) { return column.name_points() == 2; };
  if (std::ranges::count_if(columns, is_by_year) >= 2 && std::ranges::any_of(columns, is_named)) {
    std::erase_if(columns, is_by_year);
  }
}

/// As "name,Ann" above "age,31": the names run down the first column, and not along the first row.
bool is_list_of_settings(std::span<const named_column> columns) {
  const auto is_name = [](std::string_view cell) { return points_as_name(cell) == 2; };
  return columns.size() == 2 && points_as_name(columns[1].name) == 0 && is_name(columns[0].name) &&
         columns[0].share(is_name) > 0.5;
}

bool is_worded_as_header(std::span<const named_column> columns) {
  const auto is_letter = [](std::string_view cell) {
    return cell.size() == 1 && !is_digit(cell[0]);
  };
  std::size_t points = 0;
  double surprise = 0;
  bool are_letters = columns.size() > 1;
  bool stand_above_words = false;
  for (const named_column& column : columns) {
    points += column.name_points();
    surprise += column.surprise();
    are_letters = are_letters && is_letter(column.name);
    stand_above_words =
        stand_above_words || (!column.cells.empty() && column.share(is_letter) < 0.5);
  }
  return points >= std::clamp<std::size_t>(columns.size(), 2, 4) || surprise >= 5 ||
         (are_letters && stand_above_words);
}

}  // namespace

bool is_data(std::string_view cell) {
  const auto has = [cell](std::string_view part) {
    return cell.find(part) != std::string_view::npos;
  };
  const bool is_number =
      cell.find_first_not_of("0123456789+-.,:/%$€£ eETZ") == std::string_view::npos &&
      cell.find_first_of("0123456789") < cell.find_first_of("eETZ");
  return is_number || has("://") || (has("@") && has(".")) || is_missing(cell);
}

header_mark mark_of_header(std::span<const std::vector<std::string>> rows) {
  std::vector<named_column> columns = columns_of(rows);
  // pandas leaves the column of its index without a name.
  const bool has_index = columns.size() > 1 && columns[0].name.empty() && rows.size() > 1 &&
                         10 * columns[0].cells.size() >= 9 * (rows.size() - 1);
  std::erase_if(columns, [](const named_column& column) { return column.name.empty(); });
  leave_out_years(columns);
  const auto is_datum = [](const named_column& column) { return is_data(column.name); };
  if (std::ranges::any_of(columns, is_datum)) return header_mark::against;
  const auto likenesses = std::ranges::count_if(columns, [](const named_column& column) {
    return column.name_is_like_cells() &&
           (has_digit(column.name) || points_as_name(column.name) != 2);
  });
  if (is_list_of_settings(columns)) return header_mark::none;
  if (std::ranges::count_if(columns, &named_column::name_is_above_data) > likenesses) {
    return header_mark::contrast;
  }
  if (likenesses != 0 && !has_index) return header_mark::against;
  return has_index || is_worded_as_header(columns) ? header_mark::wording : header_mark::none;
}

}  // namespace hashbound::detail
