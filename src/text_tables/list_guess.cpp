#include "text_tables/list_guess.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "core/text.hpp"
#include "text_tables/comments.hpp"
#include "text_tables/csv_parser.hpp"
#include "text_tables/header_marks.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t most_sampled_lines = 200;
constexpr std::size_t most_sampled_bytes = std::size_t{1} << 16;

using line_list = std::span<const std::string>;

/// The size of the JSON string that starts `text`, or of all of it if it is cut off.
std::size_t string_size(std::string_view text) {
  for (std::size_t at = 1; at < text.size(); at += text[at] == '\\' ? 2U : 1U) {
    if (text[at] == '"') return at + 1;
  }
  return text.size();
}

bool is_json_word(std::string_view word, bool may_be_cut) {
  if (word.find_first_not_of("0123456789+-.eE") == std::string_view::npos) {
    return word.find('-', 1) == std::string_view::npos || word.find_first_of("eE") < word.size();
  }
  constexpr std::array<std::string_view, 6> words{"true", "false",    "null",
                                                  "NaN",  "Infinity", "-Infinity"};
  return std::ranges::any_of(words, [=](std::string_view known) {
    return known == word || (may_be_cut && known.starts_with(word));
  });
}

std::optional<list_guess> guess_json(line_list lines, std::string_view extension) {
  std::string text;
  for (const std::string& line : lines) text.append(line).append("\n");
  text.pop_back();
  const bool is_named = extension == ".json" || extension == ".jsonl" || extension == ".ndjson";
  const bool starts_like_it = trimmed(text).starts_with('{') || trimmed(text).starts_with('[');
  if (!(is_named ? starts_like_it
                 : is_json_start(text) && text.find_first_of(",\"") < text.size())) {
    return std::nullopt;
  }
  const auto is_whole = [](std::string_view line) {
    line = trimmed(line);
    return (line.starts_with('{') && line.ends_with('}')) ||
           (line.starts_with('[') && line.ends_with(']'));
  };
  const bool by_lines =
      is_whole(lines[0]) && (lines.size() > 1 || (is_named && extension != ".json"));
  return list_guess{by_lines ? list_guess::kind::json_lines : list_guess::kind::json_document, {}};
}

bool is_markup(std::string_view line) {
  const std::string start = ascii_lower(trimmed(line).substr(0, 16));
  return start.starts_with("<!doctype ") || start.starts_with("<html>") ||
         start.starts_with("<html ") || start.starts_with("<?xml ");
}

/// Calls visit(cells) for each line as a row. Where its quotes make none, they are data.
template <class Visit>
void split_each(line_list lines, csv_syntax syntax, const Visit& visit) {
  csv_row row;
  for (const std::string& line : lines) {
    const std::string padded = line + std::string(input::padding, '\n');
    const std::string_view text{padded.data(), line.size()};
    syntax.quotes = true;
    if (row.parse(text, true, syntax) != row_status::complete) {
      syntax.quotes = false;
      row.parse(text, true, syntax);
    }
    visit(std::span<const std::string_view>{row.cells});
  }
}

/// Whether all lines have one number of cells, or most have several and are no sentences.
bool are_rows(line_list lines, char delimiter) {
  std::map<std::size_t, std::size_t> widths;
  std::size_t split = 0;
  csv_syntax syntax;
  syntax.delimiter = delimiter;
  split_each(lines, syntax, [&](std::span<const std::string_view> cells) {
    // Neither "||ads.example^" nor "entry ; remark" is a row.
    const bool is_remark = delimiter == ';' && cells[0].ends_with(' ');
    const bool is_row = cells.size() > 1 && cells[0].size() + cells[1].size() != 0 && !is_remark;
    ++widths[is_row ? cells.size() : 1];
    split += is_row && !cells[1].starts_with(' ') ? 1U : 0U;
  });
  return (widths.size() == 1 && widths.begin()->first > 1) || 3 * split >= 2 * lines.size();
}

csv_syntax spaced_syntax() { return {.delimiter = ' ', .by_whitespace = true, .comment = "#"}; }

/// An address and names.
bool are_hosts(line_list lines) {
  std::size_t hosts = 0;
  split_each(lines, spaced_syntax(), [&hosts](std::span<const std::string_view> cells) {
    const bool is_address = cells[0].find("::") != std::string_view::npos ||
                            (is_data(cells[0]) && std::ranges::count(cells[0], '.') == 3);
    hosts += is_address && cells.size() > 1 && cells[1].size() > 1 && !is_data(cells[1]) ? 1U : 0U;
  });
  return 10 * hosts >= 9 * lines.size();
}

/// Cells in quotes, or a word and numbers, below a line that may be a header. In "room 1" and
/// "room 2" the word does not change, so it is no column.
bool are_spaced_rows(line_list lines) {
  std::set<std::string> words;
  std::size_t at = 0;
  split_each(lines, spaced_syntax(), [&](std::span<const std::string_view> cells) {
    const std::string& line = lines[at++];
    if (cells.size() < 2) return;
    const auto numbers = static_cast<std::size_t>(std::ranges::count_if(cells, is_data));
    if (line.starts_with('"') && line.find("\" \"") != std::string::npos) {
      words.insert(line);
    } else if (numbers + 1 == cells.size()) {
      words.emplace(*std::ranges::find_if_not(cells, is_data));
    }
  });
  return words.size() >= 2 && 10 * (words.size() + 1) >= 9 * lines.size();
}

std::optional<std::string> table_flags(line_list lines, std::string_view extension) {
  if (lines.empty()) return std::nullopt;
  if (extension == ".csv" || extension == ".tsv") {
    const bool has_syntax = std::ranges::any_of(lines, [](const std::string& line) {
      return line.find_first_of(",;|\t") != std::string::npos || line.starts_with('"');
    });
    if (has_syntax) return "--format " + std::string{extension.substr(1)};
  }
  if (lines.size() < 2) return std::nullopt;
  const bool has_tabs = are_rows(lines, '\t');
  const auto has_space = [](const std::string& line) {
    return line.find(' ') != std::string::npos;
  };
  if ((!has_tabs || std::ranges::any_of(lines, has_space)) && !are_rows(lines, ',') &&
      are_spaced_rows(lines)) {
    return "--format csv --delimiter whitespace";
  }
  if (has_tabs) return "--format tsv or --format csv";
  const auto is_quoted = [](const std::string& line) {
    return line.size() > 1 && line.front() == '"' && line.back() == '"';
  };
  if (are_rows(lines, ',') || are_rows(lines, ';') || are_rows(lines, '|') ||
      std::ranges::all_of(lines, is_quoted)) {
    return "--format csv";
  }
  return std::nullopt;
}

}  // namespace

bool is_json_start(std::string_view text) {
  text = trimmed(text);
  if (!text.starts_with('{') && !text.starts_with('[')) return false;
  constexpr std::string_view separators = "{}[],: \t\r\n";
  for (char last = 0; !text.empty();) {
    std::size_t size = 1;
    if (text[0] == '"') {
      size = string_size(text);
    } else if (separators.find(text[0]) == std::string_view::npos) {
      size = std::min(text.find_first_of(separators), text.size());
      if (last == '{' || !is_json_word(text.substr(0, size), size == text.size())) return false;
    } else if (text[0] == ':' && last != '"') {
      return false;
    }
    if (static_cast<unsigned char>(text[0]) > ' ') last = text[0];
    text.remove_prefix(size);
  }
  return true;
}

void list_sample::add(std::span<const std::string_view> lines) {
  for (const std::string_view line : lines) {
    if (is_full()) return;
    if (line.empty()) continue;
    bytes_ += lines_.emplace_back(line.substr(0, most_sampled_bytes)).size();
  }
}

bool list_sample::is_full() const noexcept {
  return lines_.size() == most_sampled_lines || bytes_ >= most_sampled_bytes;
}

std::optional<list_guess> list_sample::guess(std::string_view extension) const {
  if (lines_.empty()) return std::nullopt;
  if (std::optional<list_guess> json = guess_json(lines_, extension)) return json;
  if (is_markup(lines_[0])) return list_guess{list_guess::kind::markup, {}};
  std::vector<std::string> rows = lines_;
  const auto is_comment = [](const std::string& line) {
    return line == "#" || !likely_comment_mark(line).empty();
  };
  if (!std::ranges::all_of(rows, is_comment)) std::erase_if(rows, is_comment);
  if (are_hosts(rows) && extension != ".csv" && extension != ".tsv") {
    return list_guess{list_guess::kind::hosts,
                      "--format csv --delimiter whitespace --comment '#' --no-header --short-rows"};
  }
  const std::optional<std::string> flags = table_flags(rows, extension);
  if (!flags) return std::nullopt;
  return list_guess{list_guess::kind::table, *flags};
}

}  // namespace hashbound::detail
