#include "jobs/filter.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <vector>

#include "core/text.hpp"
#include "input/signatures.hpp"
#include "jobs/buffered_output.hpp"
#include "jobs/formula_guard.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/list_reader.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

/// `text` with \\, \t, \n and \r for those bytes, as PostgreSQL's text format and jq's @tsv have
/// it.
std::string_view with_escapes(std::string_view text, std::string& room) {
  constexpr std::string_view bytes = "\\\t\n\r";
  constexpr std::string_view letters = "\\tnr";
  room.clear();
  for (const char byte : text) {
    const std::size_t which = bytes.find(byte);
    if (which != std::string_view::npos) room += '\\';
    room += which == std::string_view::npos ? byte : letters[which];
  }
  return room;
}

class key_filter {
 public:
  key_filter(const dictionary& keys, const read_options& reading, const filter_options& options,
             const std::function<void(std::string_view)>& write)
      : keys_(&keys), reading_(&reading), options_(options), output_(write) {}

  bool filter_lines(input& text, const std::string& path) {
    const auto look_up = [this](std::span<const std::string_view> lines, std::uint64_t /*first*/) {
      for_each_kept(lines, [&](std::size_t at, std::string_view value) {
        if (options_.with_values) return write_with_value(lines[at], value);
        output_.write(lines[at]);
        output_.write("\n");
      });
    };
    const auto doubt = [&](const list_guess& guess) { doubt_lines(text, path, guess); };
    read_list(text, path, *reading_, {look_up, doubt, [this] { output_.flush(); }});
    return has_kept_;
  }

  bool filter_table(input& text, text_format format) {
    const std::optional<table_shape> shape = read_table_start(text, format, *reading_);
    if (!shape) return false;
    column_chooser chooser;
    const std::size_t key = choose_columns(text, *shape, *reading_, chooser).key;
    syntax_ = shape->syntax;
    write_header(*shape);
    read_cells(text, *shape, *reading_, [&](const csv_row& row) {
      hold(row, key, shape->cells);
      // Whoever writes the input may be waiting for the answers.
      const bool may_wait = text.rest().find_first_of("\r\n", row.size) == std::string_view::npos;
      if (may_wait || held_.size() == list_batch_size) answer_held_rows();
      if (may_wait) output_.flush();
    });
    answer_held_rows();
    output_.flush();
    formulas_.review(reading_->note);
    return has_kept_;
  }

 private:
  /// Where a row's key and its text end in `held_bytes_`. Each starts where the last ended.
  struct held_row {
    std::size_t key_end;
    std::size_t end;
  };

  /// Calls keep(place, value) for each of the `wanted` keys that passes the filter.
  template <class Keep>
  void for_each_kept(std::span<const std::string_view> wanted, const Keep& keep) {
    keys_->find_many(wanted, std::span{values_}.first(wanted.size()));
    for (std::size_t at = 0; at < wanted.size(); ++at) {
      has_found_ |= values_[at].has_value();
      if (values_[at].has_value() == options_.invert) continue;
      has_kept_ = true;
      keep(at, values_[at].value_or(""));
    }
  }

  void doubt_lines(const input& text, const std::string& path, const list_guess& guess) const {
    const std::string extension = inner_extension_of(path);
    const bool is_named_table = extension == ".csv" || extension == ".tsv";
    if (has_found_ && !is_named_table) return;
    std::string doubt = "this looks like JSON (convert it to CSV first, as with jq's @csv";
    if (guess.seen == list_guess::kind::markup)
      doubt = "this looks like HTML or XML (a download may have failed";
    if (!guess.flags.empty()) {
      doubt = "they look like rows of a table (" + (is_named_table ? "" : guess.flags + " with ") +
              "--key COL looks up a column";
    }
    reading_->note(text.place(1) + ": whole lines are looked up, though " + doubt +
                   ", --format lines confirms this)");
  }

  void write_with_value(std::string_view line, std::string_view value) {
    output_.write(options_.escape ? with_escapes(line, room_) : line);
    output_.write("\t");
    output_.write(options_.escape ? with_escapes(value, room_) : value);
    output_.write("\n");
    if (!options_.escape) doubt_bare_value(line, value, '\t');
  }

  void doubt_bare_value(std::string_view key, std::string_view value, char delimiter) {
    const auto breaks = [delimiter](char byte) {
      return byte == delimiter || byte == '\n' || byte == '\r';
    };
    if (has_doubted_value_ || std::ranges::none_of(value, breaks)) return;
    has_doubted_value_ = true;
    const bool is_tab = delimiter == '\t';
    reading_->note(
        "the value of " + in_quotes(key) + " holds a line break or " +
        (is_tab ? "a tab" : "the delimiter") +
        ", and is printed as it is, so it reads as another row or cell (" +
        (is_tab ? "--escape writes these as \\n and \\t" : "without --no-quotes it is quoted") +
        ")");
  }

  void write_header(const table_shape& shape) {
    if (shape.names.empty()) return;
    output_.write(shape.written_header);
    if (options_.with_values) {
      // The output must not have two columns of one name.
      std::string name = "value";
      const auto is_taken = [&name](const std::string& other) {
        return folded_name(other) == name;
      };
      for (int number = 2; std::ranges::any_of(shape.names, is_taken); ++number) {
        name = "value_" + std::to_string(number);
      }
      output_.write(syntax_.delimiter + name);
    }
    output_.write("\n");
  }

  /// The window may move before the batch is full, so the row is copied. If a value follows it,
  /// it gets the header's number of cells.
  void hold(const csv_row& row, std::size_t key, std::size_t cells) {
    const std::size_t key_end = held_bytes_.append(row.cells[key]).size();
    held_bytes_ += row.written;
    if (options_.with_values) {
      const std::size_t wanted = std::max(cells, row.cells.size());
      for (std::size_t count = row.written_cells; count < wanted; ++count) {
        held_bytes_ += syntax_.delimiter;
        if (syntax_.by_whitespace) held_bytes_ += "\"\"";
      }
      for (std::size_t count = row.written_cells; count > wanted; --count) {
        held_bytes_.resize(held_bytes_.find_last_of(
            syntax_.by_whitespace ? " \t" : std::string{syntax_.delimiter}));
      }
    }
    held_.push_back({key_end, held_bytes_.size()});
  }

  void answer_held_rows() {
    const std::string_view bytes = held_bytes_;
    std::array<std::string_view, list_batch_size> wanted;
    for (std::size_t at = 0, start = 0; at < held_.size(); start = held_[at++].end) {
      wanted[at] = bytes.substr(start, held_[at].key_end - start);
    }
    for_each_kept(
        std::span{wanted}.first(held_.size()), [&](std::size_t at, std::string_view value) {
          output_.write(bytes.substr(held_[at].key_end, held_[at].end - held_[at].key_end));
          if (options_.with_values) write_cell(wanted[at], value);
          output_.write("\n");
        });
    held_.clear();
    held_bytes_.clear();
  }

  /// Appends a value to a row, in the syntax of its table.
  void write_cell(std::string_view key, std::string_view value) {
    value = formulas_.guarded(options_.escape ? with_escapes(value, room_) : value);
    cell_.assign(1, syntax_.delimiter);
    append_cell(cell_, value, syntax_);
    if (!syntax_.quotes && !syntax_.backslashes) doubt_bare_value(key, value, syntax_.delimiter);
    output_.write(cell_);
  }

  const dictionary* keys_;
  const read_options* reading_;
  filter_options options_;
  buffered_output output_;
  std::array<std::optional<std::string_view>, list_batch_size> values_;
  bool has_found_ = false;
  bool has_kept_ = false;
  bool has_doubted_value_ = false;
  std::string room_;

  csv_syntax syntax_;
  formula_guard formulas_{options_.escape_formulas};
  std::vector<held_row> held_;
  std::string held_bytes_;
  std::string cell_;
};

}  // namespace

bool filter(const dictionary& keys, const std::string& path, const read_options& reading,
            const filter_options& options, const std::function<void(std::string_view)>& write) {
  if (reading.format == text_format::cdb) {
    throw std::invalid_argument{"filter reads lines and tables, and no cdb text"};
  }
  // An extension alone does not make a table: lines are what filter reads unless it is told.
  const bool is_told = reading.format != text_format::by_extension ||
                       table_flag_of(reading) != nullptr || reading.no_header || reading.no_quotes;
  text_format format = is_told ? format_of(path, reading) : text_format::lines;
  // Tables are often piped in. CSV finds their delimiter.
  if (format == text_format::lines && reading.format == text_format::by_extension &&
      table_flag_of(reading) != nullptr) {
    format = text_format::csv;
  }
  if (format == text_format::lines && options.escape_formulas) {
    throw std::invalid_argument{"--escape-formulas is for tables: pass --key"};
  }
  input text = open_text(open_source(path), path, format, reading);
  key_filter work{keys, reading, options, write};
  return format == text_format::lines ? work.filter_lines(text, path)
                                      : work.filter_table(text, format);
}

}  // namespace hashbound::detail
