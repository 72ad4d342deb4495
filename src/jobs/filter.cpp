#include "jobs/filter.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <vector>

#include "core/text.hpp"
#include "input/signatures.hpp"
#include "jobs/held_rows.hpp"
#include "jobs/table_input.hpp"
#include "jobs/value_appender.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/list_reader.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

class key_filter {
 public:
  key_filter(dictionary& keys, const read_options& reading, const filter_options& options,
             const std::function<void(std::string_view)>& write)
      : finder_(keys),
        reading_(reading),
        options_(&options),
        wishes_(options.keys),
        output_(write) {
    finder_.read_keys_as(reading);
    finder_.check_key_wishes("--key", wishes_);
    using kept = row_finder::kept_shape;
    if (options.follow)
      finder_.follow(keys, options.with_values ? kept::columns : kept::keys, reading.note);
  }

  bool filter_lines(const std::string& path) {
    input text = open_text(open_source(path), path, text_format::lines, reading_);
    const auto look_up = [&](std::span<const std::string_view> lines, std::uint64_t first) {
      const std::size_t done = answer_lines(lines);
      if (done == lines.size()) return;
      if (finder_.key_names().size() > 1) refuse(text, first + done, finder_.fault());
      const char* advice = lines[done].find_first_of(",;\t") != std::string_view::npos
                               ? " (--key COL looks up a column)"
                               : "";
      if (lines[done].starts_with('{'))
        advice = " (--format jsonl with --key NAME looks up a member)";
      refuse(text, first + done, finder_.fault() + advice);
    };
    const auto doubt = [&](const list_guess& guess) { doubt_lines(text, path, guess); };
    read_list(text, path, reading_, {look_up, doubt, [this] { output_.flush(); }});
    return has_kept_;
  }

  bool filter_table(const std::string& path, text_format format) {
    if (finder_.key_names().size() > 1) wishes_ = finder_.or_key_names(wishes_);
    reading_ = with_header_hints(reading_, wishes_);
    // Whoever writes the input may be waiting for the answers.
    const auto pause = [this] {
      answer_held_rows();
      output_.flush();
    };
    table_input& table = table_.emplace(open_source(path, {}, pause), path, format, reading_);
    if (table.names().empty()) return false;
    if (finder_.is_typed() && !columns_named(table.names(), finder_.key_names()[0]).empty()) {
      wishes_ = finder_.or_key_names(wishes_);
    }
    std::vector<std::string> names;
    for (const column_wish& wish : wishes_) key_places_.push_back(table.find("--key", wish));
    if (wishes_.empty()) key_places_ = {0};
    names.reserve(key_places_.size());
    for (const std::size_t place : key_places_) names.push_back(table.names()[place]);
    finder_.call_keys(std::move(names));
    table.json() != nullptr ? filter_objects(table) : filter_rows(table);
    pause();
    values_.review();
    return has_kept_;
  }

  void flush() { output_.flush(); }

 private:
  /// Calls keep(place, cells) for each line of output that the keys make, with their cells if
  /// values are wanted. Returns the number of keys before the first that is not of its type.
  template <class Keep>
  std::size_t for_each_kept(std::span<const row_finder::stored_rows> found, const Keep& keep) {
    for (std::size_t at = 0; at < found.size(); ++at) {
      has_found_ |= found[at].has_value();
      if (found[at].has_value() == options_->invert) continue;
      has_kept_ = true;
      std::string_view rows = options_->with_values ? *found[at] : "";
      do {
        keep(at, options_->with_values ? finder_.take_row(rows) : std::span<const nullable_cell>{});
        output_.write("\n");
      } while (!rows.empty());
    }
    return found.size();
  }

  [[noreturn]] void refuse(const input& text, std::uint64_t line, const std::string& cause) {
    output_.flush();
    text.fail(line, cause);
  }

  std::size_t answer_lines(std::span<const std::string_view> lines) {
    return for_each_kept(
        finder_.find_lines(lines), [&](std::size_t at, std::span<const nullable_cell> cells) {
          options_->with_values ? values_.write_line(lines[at], cells) : output_.write(lines[at]);
        });
  }

  void doubt_lines(const input& text, const std::string& path, const list_guess& guess) const {
    const std::string extension = inner_extension_of(path);
    const bool is_named_table = extension == ".csv" || extension == ".tsv";
    const bool are_records = finder_.key_names().size() > 1 && !guess.flags.empty();
    if ((has_found_ || are_records) && !is_named_table) return;
    std::string doubt =
        "this looks like JSON (--format jsonl with --key NAME looks up a member of "
        "the object on each line";
    if (guess.seen == list_guess::kind::markup)
      doubt = "this looks like HTML or XML (a download may have failed";
    if (!guess.flags.empty()) {
      doubt = "they look like rows of a table (" + (is_named_table ? "" : guess.flags + " with ") +
              "--key COL looks up a column";
    }
    reading_.note(text.place(1) + ": whole lines are looked up, though " + doubt +
                  ", --format lines confirms this)");
  }

  void filter_rows(table_input& table) {
    const table_shape& shape = *table.shape();
    write_header(shape);
    read_cells(table.text(), shape, reading_, [&](const csv_row& row) {
      for (const std::size_t place : key_places_) held_.add_key(row.cells[place]);
      hold(options_->with_values ? padded(row, shape) : row.written, table.text().line());
    });
  }

  void filter_objects(table_input& table) {
    if (options_->escape || options_->escape_formulas) {
      throw std::invalid_argument{"--escape and --escape-formulas are not for JSON Lines"};
    }
    if (wishes_.empty())
      table.refuse("name the member to look up with --key: the first lines have " +
                   listed(table.names()));
    std::vector<std::string> names = finder_.key_names();
    if (options_->with_values) {
      for (const field& next : finder_.columns()) names.push_back(next.name);
    }
    table.json()->read(names, nullptr, [&](const json_row& row) {
      for (std::size_t at = 0; at < names.size(); ++at) {
        std::optional<std::string> fault;
        if (at < key_places_.size()) {
          fault = finder_.misfit_of(at, row.cells[at]);
        } else if (row.cells[at].kind != json_kind::missing) {
          fault = clash_of(names[at]);
        }
        if (!fault) continue;
        answer_held_rows();
        refuse(table.text(), row.line, *fault);
      }
      for (const json_cell& cell : row.cells.first(key_places_.size())) held_.add_key(cell);
      hold(row.written, row.line);
    });
  }

  [[nodiscard]] std::string clash_of(const std::string& name) const {
    return "both the input and " + finder_.name() + " have a column " + in_quotes(name) +
           ": rename it, or choose the others with `hashbound join --how inner --columns`";
  }

  void write_header(const table_shape& shape) {
    if (shape.names.empty()) return;
    std::string header = shape.written_header;
    if (options_->with_values && !finder_.is_typed()) {
      // The output must not have two columns of one name.
      std::string name = "value";
      const auto is_taken = [&name](const std::string& other) {
        return folded_name(other) == name;
      };
      for (int number = 2; std::ranges::any_of(shape.names, is_taken); ++number) {
        name = "value_" + std::to_string(number);
      }
      header += shape.syntax.delimiter + name;
    } else if (options_->with_values) {
      for (const field& next : finder_.columns()) {
        if (std::ranges::count(shape.names, next.name) != 0) table_->refuse(clash_of(next.name));
        values_.append_name(header, shape.syntax, next.name);
      }
    }
    output_.write(header += '\n');
  }

  /// A row that values follow gets the header's number of cells.
  std::string_view padded(const csv_row& row, const table_shape& shape) {
    const std::size_t wanted = std::max(shape.cells, row.cells.size());
    if (row.written_cells == wanted) return row.written;
    const csv_syntax& syntax = shape.syntax;
    room_ = row.written;
    for (std::size_t count = row.written_cells; count < wanted; ++count) {
      room_ += syntax.delimiter;
      if (syntax.by_whitespace) room_ += "\"\"";
    }
    for (std::size_t count = row.written_cells; count > wanted; --count) {
      room_.resize(
          room_.find_last_of(syntax.by_whitespace ? " \t" : std::string{syntax.delimiter}));
    }
    return room_;
  }

  void hold(std::string_view written, std::uint64_t line) {
    held_.add_row(written, line);
    if (held_.is_full()) answer_held_rows();
  }

  void answer_held_rows() {
    if (held_.size() == 0) return;
    const std::span<const std::string_view> keys = held_.keys();
    const std::optional<table_shape>& shape = table_->shape();
    const std::size_t done = for_each_kept(
        finder_.find(keys), [&](std::size_t at, std::span<const nullable_cell> cells) {
          const std::string_view key = keys[at * key_places_.size()];
          if (!options_->with_values) return output_.write(held_.row(at));
          shape ? values_.write_row(held_.row(at), shape->syntax, key, cells)
                : values_.write_object(held_.row(at), key, cells);
        });
    if (done != held_.size()) refuse(table_->text(), held_.line(done), finder_.fault());
    held_.clear();
  }

  row_finder finder_;
  read_options reading_;
  const filter_options* options_;
  std::vector<column_wish> wishes_;
  buffered_output output_;
  value_appender values_{finder_, reading_, *options_, output_};
  bool has_found_ = false;
  bool has_kept_ = false;

  std::optional<table_input> table_;
  std::vector<std::size_t> key_places_;
  held_rows held_;
  std::string room_;
};

}  // namespace

bool filter(dictionary& keys, const std::string& path, const read_options& reading,
            const filter_options& options, const std::function<void(std::string_view)>& write) {
  if (reading.format == text_format::cdb) {
    throw std::invalid_argument{"filter reads lines and tables, and no cdb text"};
  }
  const read_options hinted = with_header_hints(reading, options.keys);
  // An extension alone does not make a table: lines are what filter reads unless it is told.
  const bool is_told = hinted.format != text_format::by_extension ||
                       table_flag_of(hinted) != nullptr || hinted.no_header || hinted.no_quotes;
  text_format format = is_told ? format_of(path, hinted) : text_format::lines;
  // Tables are often piped in. CSV finds their delimiter.
  if (format == text_format::lines && hinted.format == text_format::by_extension &&
      table_flag_of(hinted) != nullptr) {
    format = text_format::csv;
  }
  if (format == text_format::lines && options.escape_formulas) {
    throw std::invalid_argument{"--escape-formulas is for tables: pass --key"};
  }
  key_filter work{keys, hinted, options, write};
  try {
    return format == text_format::lines ? work.filter_lines(path) : work.filter_table(path, format);
  } catch (const unfit_replacement&) {
    work.flush();  // The answers so far are right.
    throw;
  }
}

}  // namespace hashbound::detail
