#include "vector_files/column_guess.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "input/byte_source.hpp"

namespace hashbound::detail {
namespace {

template <class Test>
std::size_t cells_where(const column_evidence& table, std::size_t column, const Test& test) {
  return static_cast<std::size_t>(std::ranges::count_if(
      table.rows, [&](cell_list row) { return static_cast<bool>(test(row[column])); }));
}

template <class Test>
column_places places_where(const column_evidence& table, const Test& test) {
  column_places places;
  for (std::size_t column = 0; column < table.width; ++column) {
    if (test(column)) places.push_back(column);
  }
  return places;
}

bool is_named_as_label(const column_evidence& table, std::size_t column) {
  return !table.names.empty() && names_labels(table.names[column]);
}

bool is_whole_number(std::string_view cell) {
  const std::optional<double> number = number_from(cell);
  return number && *number == std::floor(*number);
}

/// A word among numbers is more likely a fault, which must be refused, than a sign of labels.
bool holds_labels(const column_evidence& table, std::size_t column) {
  if (column < table.unnamed) return true;
  const std::size_t rows = table.rows.size();
  const bool leads_rows = column == 0 && !table.has_header;
  if (leads_rows && table.is_labelled)
    return 4 * (rows - cells_where(table, 0, stands_for_number)) >= rows;
  const std::size_t numbers = cells_where(table, column, number_from);
  if (numbers == rows) return false;
  const std::size_t words = cells_where(table, column, is_word);
  if (is_named_as_label(table, column)) return words != 0 || numbers == 0;
  return words != 0 && (numbers == 0 || (leads_rows && 2 * words > rows));
}

/// As a row's number does. A few whole numbers beside others may do so by chance.
bool counts_rows(const column_evidence& table) {
  const std::string name = table.names.empty() ? "" : ascii_lower(trimmed(table.names[0]));
  if (table.width < 2 || table.rows.size() < 5 || name == "x") return false;
  const double first = number_from(table.rows[0][0]).value_or(0.5);
  double next = std::floor(first);
  for (const cell_list row : table.rows) {
    if (number_from(row[0]) != next++) return false;
  }
  const bool has_fractions = cells_where(table, 1, is_whole_number) != table.rows.size();
  return has_fractions || (table.rows.size() >= 20 && (first == 0 || first == 1));
}

/// As labels that are numbers: without a header, only the first column is written without a point.
bool leads_fractions(const column_evidence& table) {
  const auto has_point = [](std::string_view cell) {
    return cell.find('.') != std::string_view::npos;
  };
  std::set<std::string_view> labels;
  return !table.has_header && table.width > 2 && table.rows.size() > 2 &&
         std::ranges::all_of(table.rows, [&](cell_list row) {
           return !has_point(row[0]) && labels.insert(row[0]).second &&
                  std::ranges::all_of(row.subspan(1), has_point);
         });
}

bool looks_like_ids(const column_evidence& table, std::size_t column) {
  return (column == 0 && (counts_rows(table) || leads_fractions(table))) ||
         (is_named_as_label(table, column) &&
          cells_where(table, column, is_whole_number) == table.rows.size());
}

/// A column of vectors is all the coordinates, whatever stands beside it.
column_places vector_column(const column_evidence& table, const column_places& vectors,
                            const std::function<void(const std::string&)>& note) {
  const std::string flag = columns_flag({vectors[0]}, table.names);
  if (vectors.size() > 1) {
    throw source_error{columns_text(vectors, table.names) + " all hold vectors: choose, as with " +
                       flag};
  }
  if (!plain_columns(table).empty()) {
    note("the vectors are those in " + columns_text(vectors, table.names) +
         ", and the numbers beside them are left out (" + flag + " confirms it)");
  }
  return vectors;
}

}  // namespace

column_places plain_columns(const column_evidence& table) {
  return places_where(table, [&](std::size_t column) {
    return cells_where(table, column, number_from) == table.rows.size() &&
           !holds_labels(table, column) && !looks_like_ids(table, column);
  });
}

column_places guess_coordinates(const column_evidence& table,
                                const std::function<void(const std::string&)>& note) {
  const column_places vectors = places_where(table, [&](std::size_t column) {
    return column >= table.unnamed && !table.is_labelled && holds_vector(table.rows[0][column]) &&
           2 * cells_where(table, column, is_word) <= table.rows.size();
  });
  if (!vectors.empty()) return vector_column(table, vectors, note);

  column_places labels =
      places_where(table, [&](std::size_t column) { return holds_labels(table, column); });
  if (labels.size() == table.width) labels.clear();  // The first of them is then refused.
  column_places kept = other_columns(labels, table.width);
  column_places ids;
  column_places rest;
  for (const std::size_t column : kept)
    (looks_like_ids(table, column) ? ids : rest).push_back(column);

  if (!labels.empty()) {
    // A header such as name,2020,2021 would otherwise be a row without a word.
    const bool may_be_header =
        !table.has_header && std::ranges::all_of(kept, [&](std::size_t column) {
          return table.rows[0][column].find('.') == std::string_view::npos;
        });
    note(columns_text(labels, table.names) + (labels.size() == 1 ? " is" : " are") +
         " left out as the rows' labels (" + columns_flag(kept, table.names) + " confirms it)" +
         (may_be_header ? ", and this line is a row: pass --skip if it is a header" : ""));
  }
  if (!ids.empty()) {
    note(columns_text(ids, table.names) +
         (ids.size() == 1 ? " looks like ids or labels, but is taken as a coordinate: "
                          : " look like ids or labels, but are taken as coordinates: ") +
         (rest.empty() ? "choose with --columns"
                       : "leave " + std::string{ids.size() == 1 ? "it" : "them"} + " out with " +
                             columns_flag(rest, table.names)));
  }
  return kept;
}

}  // namespace hashbound::detail
