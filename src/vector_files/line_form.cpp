#include "vector_files/line_form.hpp"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "text_tables/columns.hpp"
#include "vector_files/cell_kinds.hpp"

namespace hashbound::detail {
namespace {

/// The first lines that are not blank or skipped. They do not depend on how the bytes arrive.
std::vector<std::string_view> first_lines(input& text, const read_options& options) {
  constexpr std::size_t most_lines = 200;
  constexpr std::size_t most_bytes = std::size_t{1} << 20;
  std::vector<std::pair<std::size_t, std::size_t>> spans;
  csv_syntax syntax;
  syntax.delimiter = no_delimiter;
  syntax.quotes = false;
  syntax.comment = options.comment.value_or("");
  csv_row row;
  std::uint64_t line = 0;
  for (std::size_t at = 0;
       spans.size() < most_lines && (spans.size() < 3 || at - spans[0].first < most_bytes);) {
    if (text.at_end() && at == text.rest().size()) break;
    const row_status status = row.parse(text.rest().substr(at), text.at_end(), syntax);
    if (status == row_status::needs_more && text.refill()) continue;
    if (status != row_status::complete) break;
    if (++line > options.skip.value_or(0) && !trimmed(row.cells[0]).empty())
      spans.emplace_back(at, row.cells[0].size());
    at += row.size;
  }
  std::vector<std::string_view> lines;
  lines.reserve(spans.size());
  for (const auto& [start, size] : spans) lines.push_back(text.rest().substr(start, size));
  return lines;
}

/// What the lines show that are one word and then only numbers.
struct label_tally {
  void add(std::string_view label) {
    ++lines;
    const std::size_t delimiter = label.find_last_of(",;|");
    if (delimiter != std::string_view::npos && number_from(label.substr(delimiter + 1)))
      ++rows_of_cells;
    if (!stands_for_number(label)) ++(label.starts_with('#') ? hashes : words);
  }

  /// Above plain numbers, a line that starts with # is a comment.
  [[nodiscard]] bool has_labels() const noexcept {
    return (words != 0 || hashes == lines) && rows_of_cells != lines;
  }

  std::size_t lines = 0;
  std::size_t words = 0;
  std::size_t hashes = 0;
  /// As a,1 2 3.
  std::size_t rows_of_cells = 0;
};

/// With several tabs, cells may be empty or have spaces. A vector in quotes may run over lines.
bool shows_cells(std::string_view line) {
  const auto has = [line](std::string_view part) {
    return line.find(part) != std::string_view::npos;
  };
  const bool is_tabbed =
      std::ranges::count(line, '\t') > 1 && (has(" ") || has("\t\t") || line.starts_with('\t'));
  return is_tabbed || has("\"[");
}

bool is_one_vector(std::string_view line) {
  return holds_vector(line) && line.find_first_of("]})") + 2 >= trimmed(line).size();
}

}  // namespace

std::optional<line_form> find_line_form(input& text, const read_options& options) {
  if (options.delimiter.value_or(' ') != ' ') return std::nullopt;
  const std::vector<std::string_view> lines = first_lines(text, options);
  if (lines.empty()) return std::nullopt;
  if (is_one_vector(lines.back())) return line_form{};

  std::map<std::size_t, label_tally> by_numbers;
  std::size_t data_lines = 0;
  std::vector<std::string_view> words;
  for (const std::string_view line : lines) {
    if (shows_cells(line)) return std::nullopt;
    split_words(line, words);
    const auto is_number = [](std::string_view word) { return number_from(word).has_value(); };
    const bool fits = words.size() > 1 && std::all_of(words.begin() + 1, words.end(), is_number);
    if (fits) by_numbers[words.size() - 1].add(words[0]);
    data_lines += fits || data_lines != 0 ? 1 : 0;
  }
  line_form form;
  label_tally tally;
  for (const auto& [numbers, seen] : by_numbers) {
    if (seen.lines < tally.lines) continue;
    form.numbers = numbers;
    tally = seen;
  }
  if (tally.lines == 0 || 2 * tally.lines < data_lines) return std::nullopt;

  split_words(lines[0], words);
  if (words.size() == 2 && column_number(words[1]) == form.numbers && lines.size() > 1 &&
      (form.numbers > 1 || tally.has_labels())) {
    form.promised_rows = column_number(words[0]);
  }
  if (form.promised_rows || (form.numbers > 1 && tally.has_labels())) return form;
  return std::nullopt;
}

}  // namespace hashbound::detail
