#include "vector_files/vector_header.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

/// As pandas and R name the columns that have no names.
bool counts_from(std::size_t next, cell_list cells) {
  return std::ranges::all_of(
      cells, [&next](std::string_view cell) { return cell == std::to_string(next++); });
}

bool is_counting(cell_list cells) { return counts_from(0, cells) || counts_from(1, cells); }

/// As id,0,1,2 and 0,1,2,label.
bool counts_beside_labels(cell_list cells) {
  std::vector<std::string_view> others;
  std::ranges::remove_copy_if(cells, std::back_inserter(others), names_labels);
  return others.size() > 1 && others.size() < cells.size() && is_counting(others);
}

/// A whole number, such as a year or a wavelength, may name a column.
bool is_plain_integer(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
}

/// R puts the names of a table with spaces in quotes.
std::string bare_name(std::string_view name) {
  const bool is_quoted = name.size() > 1 && name.starts_with('"') && name.ends_with('"');
  return std::string{is_quoted ? name.substr(1, name.size() - 2) : name};
}

}  // namespace

bool vector_header::take(cell_list cells, cell_list words) {
  if (kind_ == kind::numbered) return false;
  if (words[0].starts_with('#') && !stands_for_number(words[0])) {
    comment_.assign(words.begin(), words.end());
    return true;
  }
  // Below the names, a line that lacks its last cell is a row whose coordinates are missing.
  const bool is_as_wide = line_ != 0 && cells.size() == cells_.size();
  if (is_as_wide && cells.back().empty() && !cells_.back().empty()) return false;
  const auto unnamed =
      static_cast<std::size_t>(std::ranges::find_if_not(words, is_unnamed) - words.begin());
  const cell_list rest = words.subspan(unnamed);
  if (unnamed == 0 && line_ == 0 && words.size() > 1 && counts_from(0, words)) {
    kind_ = kind::numbered;
  } else if (unnamed != 0 && is_counting(rest)) {
    kind_ = kind::numbered_after_labels;
  } else if (std::ranges::none_of(words, stands_for_number) || counts_beside_labels(rest)) {
    kind_ = kind::named;
  } else if (unnamed != 0 && line_ == 0 && std::ranges::all_of(rest, is_plain_integer)) {
    kind_ = kind::named;
    warn(text_->line(),
         "taken as a header, since its first cell is empty (--no-header makes it a row)");
  } else {
    return false;
  }
  const std::size_t filled = cells.size() - static_cast<std::size_t>(std::ranges::count(cells, ""));
  const std::size_t above = std::exchange(filled_, filled);
  if (above < filled || (above > filled && !is_as_wide)) {
    twin_line_ = 0;
  } else if (twin_line_ == 0) {
    twin_line_ = line_;
    twin_cells_ = cells_;
  }
  ++lines_;
  line_ = text_->line();
  cells_.assign(cells.begin(), cells.end());
  words_.clear();
  std::ranges::transform(words, std::back_inserter(words_), bare_name);
  unnamed_ = rest.empty() ? 0 : unnamed;
  return true;
}

void vector_header::meet_data(cell_list row, bool by_spaces) {
  if (line_ == 0) return take_names_of_comment(row.size());
  if (kind_ == kind::numbered) {
    const auto has_point = [](std::string_view cell) {
      return cell.find('.') != std::string_view::npos;
    };
    if (std::ranges::any_of(row, has_point))
      return warn(line_, "taken as a header that numbers the columns (--no-header makes it a row)");
    warn(line_, "taken as a row, though it looks like a header (--skip " + std::to_string(line_) +
                    " leaves it out, --no-header confirms it)");
    kind_ = kind::data;
    return;
  }
  std::vector<std::string> names = by_spaces ? words_ : cells_;
  if (names.size() > 1 && names.size() + 1 == row.size()) {  // As R writes it.
    names.insert(names.begin(), "");
    unnamed_ = 1;
  }
  if (names.size() != row.size()) {
    const bool is_cut_up = std::ranges::any_of(
        row, [](std::string_view cell) { return trimmed(cell).starts_with('['); });
    text_->fail(
        text_->line(),
        "the first row has " + std::to_string(row.size()) + " cells, and the header " +
            std::to_string(names.size()) +
            (is_cut_up
                 ? ": a vector with commas must be in quotes"
                 : ": pass --skip if that is a title, and write numbers with a decimal point"));
  }
  unnamed_ = std::min(unnamed_, row.size() - 1);
  if (kind_ == kind::named) names_.names = std::move(names);
  if (twin_line_ == 0 || filled_ < 2) return;
  // Units below the names are more common than a title as wide as the table.
  if (kind_ == kind::named && twin_cells_.size() == row.size() &&
      std::set(twin_cells_.begin(), twin_cells_.end()).size() == row.size()) {
    names_.names = twin_cells_;
    warn(line_, "passed over, since it has no number, and line " + std::to_string(twin_line_) +
                    " names the columns (--skip " + std::to_string(line_ - 1) +
                    " makes this line the header)");
  } else {
    warn(twin_line_, "passed over as a title, since it has no number, and line " +
                         std::to_string(line_) + " is the header (--skip " +
                         std::to_string(line_ - 1) + " confirms it)");
  }
}

void vector_header::meet_end() {
  if (kind_ == kind::numbered) {
    kind_ = kind::data;
  } else if (twin_line_ != 0 || lines_ > 2) {
    text_->fail(twin_line_ != 0 ? twin_line_ : line_,
                "no line has a number or a vector such as [0.1, 0.2] in a cell of its own; the "
                "last ends with " +
                    in_quotes(cells_.back()) + ": is the --delimiter right?");
  } else if (line_ != 0) {
    warn(line_, "taken as a header, since it has no number, and no vectors follow it");
  } else if (text_->line() > 1) {
    warn(text_->line() - 1,
         "the file ends without a vector: its lines are blank, skipped or comments");
  }
}

std::vector<std::string> vector_header::first_row() const {
  return kind_ == kind::data ? words_ : std::vector<std::string>{};
}

/// NumPy's savetxt writes its header as a comment.
void vector_header::take_names_of_comment(std::size_t width) {
  if (comment_.empty()) return;
  comment_[0].erase(0, 1);
  if (comment_[0].empty()) comment_.erase(comment_.begin());
  if (comment_.size() != width) return;
  for (const std::string& name : comment_) names_.names.emplace_back(trimmed(name));
  names_.are_guessed = true;
}

void vector_header::warn(std::uint64_t line, const std::string& doubt) const {
  options_->note(text_->place(line) + ": " + doubt);
}

}  // namespace hashbound::detail
