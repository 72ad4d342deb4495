#include "vector_files/cell_kinds.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <initializer_list>
#include <string>

#include "core/real_text.hpp"
#include "core/text.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {
namespace {

constexpr std::string_view opening_brackets = "[{(";
constexpr std::string_view closing_brackets = "]})";

bool is_among(std::string_view text, std::initializer_list<std::string_view> list) {
  return std::ranges::find(list, text) != list.end();
}

bool has_digit_after(std::string_view cell, std::string_view lead) {
  const std::size_t at = cell.find_first_not_of(lead);
  return at < cell.size() && cell[at] >= '0' && cell[at] <= '9';
}

bool is_bracketed(std::string_view cell) {
  const std::size_t kind = cell.size() < 2 ? 3 : opening_brackets.find(cell.front());
  return kind < 3 && cell.back() == closing_brackets[kind];
}

std::string_view without_brackets(std::string_view cell) {
  for (cell = trimmed(cell); is_bracketed(cell);) cell = trimmed(cell.substr(1, cell.size() - 2));
  return cell;
}

/// A vector, or the first piece of one that its commas have cut up. A header may have names such as
/// [0], (1, 2) and (0.5, 1.5].
bool starts_vector(std::string_view cell) {
  if (!cell.starts_with('[') && !cell.starts_with('{'))
    return holds_vector(cell) && cell.find('.') != std::string_view::npos;
  if (holds_vector(cell)) return cell.size() == 2 || cell.find_first_of("., ") < cell.size();
  return has_digit_after(cell.substr(1), " +-.") &&
         cell.find_first_of(closing_brackets) == std::string_view::npos;
}

}  // namespace

std::optional<double> number_from(std::string_view cell) {
  cell = trimmed(cell);
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  double number = 0;
  const auto [end, status] = read_real(cell, number);
  if (status == std::errc::invalid_argument || end != cell.end()) return std::nullopt;
  // Out of range, it is 0 or an infinity.
  return status == std::errc{} ? number : std::strtod(std::string{cell}.c_str(), nullptr);
}

bool stands_for_number(std::string_view cell) {
  cell = trimmed(cell);
  const bool is_error =
      cell.starts_with('#') && (cell.ends_with('!') || cell == "#N/A" || cell == "#NAME?");
  return is_error || is_among(cell, {"NA", "N/A", "NULL"}) || number_from(cell) ||
         starts_vector(cell) ||
         (has_digit_after(cell, "+-.") &&
          cell.find_first_not_of("0123456789+-.,eE ") == std::string_view::npos);
}

bool is_word(std::string_view cell) {
  cell = trimmed(cell);
  if (stands_for_number(cell) || has_digit_after(cell, "+-.<>'\"([{ $€£¥−")) return false;
  // As in tensor([0.5, 1.5]) and [np.float32(0.5)].
  const std::size_t bracket = cell.find_last_of(opening_brackets);
  if (bracket != std::string_view::npos && has_digit_after(cell.substr(bracket + 1), " +-") &&
      cell.find_first_of(".,", bracket) != std::string_view::npos) {
    return false;
  }
  return !is_among(ascii_lower(cell),
                   {"", "true", "false", "none", "null", "n/a", "<na>", "\\n", "?", "-", "."});
}

bool holds_vector(std::string_view cell) {
  if (!is_bracketed(trimmed(cell))) return false;
  const std::string_view inner = without_brackets(cell);
  return inner.empty() || number_from(inner.substr(0, inner.find_first_of(",; \t\r\n")));
}

void split_vector(std::string_view cell, std::vector<std::string_view>& entries) {
  entries.clear();
  for (cell = without_brackets(cell); !cell.empty() && entries.size() <= most_vector_columns;) {
    entries.push_back(cell.substr(0, cell.find_first_of(",; \t\r\n")));
    cell = trimmed(cell.substr(entries.back().size()));
    if (cell.starts_with(',') || cell.starts_with(';')) cell = trimmed(cell.substr(1));
  }
}

void split_words(std::string_view line, std::vector<std::string_view>& words) {
  const auto is_gap = [](char byte) { return byte == ' ' || byte == '\t'; };
  words.clear();
  for (const auto* at = line.begin(); words.size() <= most_vector_columns;) {
    const auto* start = std::find_if_not(at, line.end(), is_gap);
    if (start == line.end()) return;
    at = std::find_if(start, line.end(), is_gap);
    words.emplace_back(start, at);
  }
}

bool is_unnamed(std::string_view name) { return name.empty() || name.starts_with("Unnamed: "); }

bool names_labels(std::string_view name) {
  name = trimmed(name);
  const std::string lower = ascii_lower(name);
  if (name.starts_with("Unnamed: ") || lower.starts_with("__index_level_")) return true;
  if (is_among(lower, {"idx",   "index",    "level_0",  "key",       "pk",      "uid",    "uuid",
                       "row",   "rowid",    "rownames", "row.names", "no",      "no.",    "nr",
                       "name",  "word",     "token",    "title",     "text",    "sku",    "labels",
                       "class", "category", "cluster",  "target",    "species", "userid", "itemid",
                       "item",  "code",     "zip",      "zipcode",   "postcode"})) {
    return true;
  }
  const auto is_gap = [](char byte) {
    return byte == '_' || byte == ' ' || byte == '.' || byte == '-';
  };
  const auto has_mark = [&](std::string_view mark) {
    if (lower.starts_with(mark) && (lower == mark || is_gap(lower[mark.size()]))) return true;
    if (!lower.ends_with(mark)) return false;
    // As user_id and userId, but not humid.
    const std::size_t at = lower.size() - mark.size();
    return is_gap(name[at - 1]) || (name[at] != lower[at] && name[at - 1] == lower[at - 1]);
  };
  // As geonameid. Most words that end so, such as humid, are shorter.
  return (lower.size() >= 7 && lower.ends_with("id")) || has_mark("id") || has_mark("label");
}

}  // namespace hashbound::detail
