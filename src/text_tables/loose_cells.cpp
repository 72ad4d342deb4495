#include "text_tables/loose_cells.hpp"

#include "text_tables/comments.hpp"
#include "text_tables/scan.hpp"

namespace hashbound::detail {
namespace {

class loose_parser {
 public:
  loose_parser(csv_row& row, const char* at, const char* end, const csv_syntax& syntax)
      : row_(&row), at_(at), end_(end), syntax_(&syntax) {}

  row_status parse(const char*& next) {
    row_->unescaped.clear();
    const char* last = at_;
    do {
      if (row_->cells.size() == most_columns) return row_status::too_many_cells;
      skip_padding();
      if (!row_->cells.empty() && is_past_last_cell()) break;
      const char* start = at_;
      const std::size_t before = row_->unescaped.size();
      if (*at_ == '"' && syntax_->quotes) {
        if (const row_status status = take_quoted(); status != row_status::complete) return status;
      } else {
        take_bare();
      }
      // Only the size counts for now: the copies move while they grow.
      row_->cells.emplace_back(start, row_->unescaped.size() - before);
      last = at_;
    } while (take_delimiter());
    std::size_t offset = 0;
    for (std::string_view& cell : row_->cells) {
      cell = std::string_view{row_->unescaped}.substr(offset, cell.size());
      offset += cell.size();
    }
    row_->written = {next, last};
    next = find_line_end_or(at_, '\n');
    return row_status::complete;
  }

 private:
  static bool is_line_end(char byte) noexcept { return byte == '\n' || byte == '\r'; }

  [[nodiscard]] bool is_delimiter(char byte) const noexcept {
    return byte == syntax_->delimiter || (syntax_->by_whitespace && byte == '\t');
  }

  [[nodiscard]] bool is_padding(char byte) const noexcept {
    return syntax_->trims && (byte == ' ' || byte == '\t') && !is_delimiter(byte);
  }

  [[nodiscard]] bool is_past_last_cell() const noexcept {
    return (syntax_->by_whitespace && is_line_end(*at_)) ||
           (syntax_->delimiter == ' ' && starts_comment({at_, end_}, syntax_->comment));
  }

  void skip_padding() noexcept {
    while (is_padding(*at_) || (syntax_->by_whitespace && is_delimiter(*at_))) ++at_;
  }

  bool take_delimiter() noexcept {
    if (!is_delimiter(*at_)) return false;
    ++at_;
    return true;
  }

  /// Copies a byte, or a whole line end, past the backslash that may escape it.
  void take_byte(std::uint64_t& line_ends) {
    if (syntax_->backslashes && *at_ == '\\' && at_ + 1 != end_ &&
        (at_[1] == '"' || at_[1] == '\\' || is_delimiter(at_[1]) || is_line_end(at_[1]))) {
      ++at_;
    }
    line_ends += is_line_end(*at_) ? 1U : 0U;
    if (*at_ == '\r' && at_[1] == '\n' && at_ + 1 != end_) row_->unescaped += *at_++;
    row_->unescaped += *at_++;
  }

  void take_bare() {
    const char* start = at_;
    std::size_t kept = row_->unescaped.size();
    while (!is_delimiter(*at_) && !is_line_end(*at_)) {
      const bool pads = is_padding(*at_);
      take_byte(row_->line_ends);
      if (!pads) kept = row_->unescaped.size();
    }
    row_->unescaped.resize(kept);
    if (*start == ' ' && syntax_->quotes) row_->has_padded_quotes |= is_padded_quote({start, at_});
  }

  row_status take_quoted() {
    std::uint64_t line_ends = 0;
    for (++at_; at_ != end_ && (*at_ != '"' || at_[1] == '"'); take_byte(line_ends)) {
      if (*at_ != '"') continue;
      row_->has_doubled_quotes = true;
      ++at_;
    }
    if (at_ == end_) return row_status::unclosed_quote;
    ++at_;
    while (is_padding(*at_)) ++at_;
    if (!is_delimiter(*at_) && !is_line_end(*at_)) return row_status::text_after_quote;
    row_->line_ends += line_ends;
    return row_status::complete;
  }

  csv_row* row_;
  const char* at_;
  const char* end_;
  const csv_syntax* syntax_;
};

}  // namespace

row_status parse_loose_cells(csv_row& row, const char*& next, const char* end,
                             const csv_syntax& syntax) {
  return loose_parser{row, next, end, syntax}.parse(next);
}

}  // namespace hashbound::detail
