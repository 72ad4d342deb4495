#include "jobs/join_file.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "jobs/batch_ring.hpp"
#include "jobs/join_batch.hpp"
#include "jobs/table_input.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

/// One thread reads, and cannot keep more than these busy.
constexpr unsigned most_join_threads = 8;
/// A batch of this size has a huge row, of which only one is held at a time.
constexpr std::size_t huge_batch_bytes = std::size_t{1} << 20;

row_finder finder_for(const dictionary& records, const join_options& options) {
  row_finder finder{records};
  if (options.how == join_kind::semi || options.how == join_kind::anti) {
    if (options.columns) {
      throw std::invalid_argument{"a semi or anti join appends no columns: leave out --columns"};
    }
    finder.choose({});
  } else if (options.columns) {
    finder.choose(*options.columns);
  }
  finder.check_key_wishes("--on", options.on);
  return finder;
}

/// Reads the input, and turns its rows into batches of comma CSV.
class file_join {
 public:
  file_join(const dictionary& records, const read_options& reading, const join_options& options,
            const std::function<void(std::string_view)>& write)
      : options_(&options),
        finder_(finder_for(records, options)),
        wishes_(finder_.or_key_names(options.on)),
        sink_{write, reading.note, formula_guard{options.escape_formulas}} {
    finder_.read_keys_as(reading);
    reading_ = with_header_hints(reading, wishes_);
    // The reader runs ahead, and must not speak of lines below one that turns out to be an error.
    reading_.note = [this](const std::string& message) {
      batch_ != nullptr ? batch_->add_note(message) : sink_.note(message);
    };
  }

  void run(const std::string& path, text_format format) {
    table_input& source =
        source_.emplace(open_source(path, {}, [this] { flush(); }), path, format, reading_);
    if (source.names().empty()) {
      return sink_.note(input_name(path) + ": no row matched, because the input is empty");
    }
    find_keys(source);
    write_header(source);
    start_batches(source.text());
    try {
      source.json() != nullptr ? read_objects(source) : read_rows(source.text(), *source.shape());
    } catch (...) {
      if (!has_failed_) flush();
      throw;
    }
    flush();
    sink_.formulas.review(sink_.note);
    const bool keeps_absent = options_->how == join_kind::left || options_->how == join_kind::anti;
    if (empty_rows_ != 0 && keeps_absent) {
      sink_.note(input_name(path) + ": rows of empty cells are left out, and it has " +
                 std::to_string(empty_rows_));
    }
    if (sink_.has_matched) return;
    sink_.note(input_name(path) + ": no row matched: " + finder_.name() +
               " has none of the keys in " + listed(finder_.key_names()));
  }

 private:
  void find_keys(const table_input& source) {
    std::vector<std::string> names;
    for (const column_wish& wish : wishes_) {
      if (options_->on.empty() && columns_named(source.names(), *wish.name).empty()) {
        source.refuse("no column is named " + in_quotes(*wish.name) + ", as the key of " +
                      finder_.name() + " is: pass --on with one of " + listed(source.names()));
      }
      key_places_.push_back(source.find("--on", wish));
      names.push_back(source.names()[key_places_.back()]);
    }
    finder_.call_keys(std::move(names));
  }

  void write_header(const table_input& source) {
    std::set<std::string, std::less<>> appended;
    for (const field& next : finder_.columns()) appended.insert(next.name);
    const std::optional<table_shape>& shape = source.shape();
    std::string header;
    for (std::size_t at = 0; at < source.names().size(); ++at) {
      std::string name = shape && !shape->names.empty() ? shape->names[at] : source.names()[at];
      // Two tables without a header both have the column 2, and the user can rename neither.
      while (reading_.no_header && appended.contains(name)) name.insert(0, "input_");
      if (appended.contains(name)) {
        source.refuse("both the input and " + finder_.name() + " have a column " + in_quotes(name) +
                      ": choose the table's other columns with --columns, or rename it");
      }
      append_csv_cell(header, sink_.formulas.guarded_unless_number(name));
      header += ',';
    }
    for (const field& next : finder_.columns()) {
      append_csv_text(header, next.name, sink_.formulas);
      header += ',';
    }
    header.back() = '\n';
    sink_.write(header);
  }

  void start_batches(const input& text) {
    const unsigned threads = std::min(thread_count(options_->threads), most_join_threads);
    while (batches_.size() < batch_ring::slots_for(threads)) {
      batches_.emplace_back(finder_, options_->how, options_->escape_formulas, text);
    }
    const auto prepare = [this](std::size_t slot) { batches_[slot].prepare(); };
    const auto finish = [this](std::size_t slot) {
      has_failed_ = true;
      batches_[slot].finish(sink_);
      has_failed_ = false;
    };
    ring_.emplace(threads, prepare, finish);
    batch_ = batches_.data();
  }

  void read_rows(input& text, const table_shape& shape) {
    const csv_syntax& syntax = shape.syntax;
    const bool is_comma_csv = syntax.is_plain() && syntax.quotes && syntax.delimiter == ',';
    empty_rows_ = read_cells(text, shape, reading_, [&](const csv_row& row) {
      if (row.cells.size() != shape.cells) [[unlikely]] {
        text.fail(text.line(),
                  "the row has more cells than any of the first rows, which have set "
                  "the header to " +
                      std::to_string(shape.cells));
      }
      for (const std::size_t place : key_places_) batch_->rows().add_key(row.cells[place]);
      const bool is_ready = is_comma_csv && row.written_cells == shape.cells &&
                            std::ranges::none_of(row.cells, formula_guard::may_be_formula);
      add(is_ready ? row.written : rewritten(row, is_comma_csv), text.line());
    });
  }

  std::string_view rewritten(const csv_row& row, bool is_comma_csv) {
    formula_guard formulas{options_->escape_formulas};
    bool is_ready = is_comma_csv && row.written_cells == row.cells.size();
    for (const std::string_view cell : row.cells) {
      is_ready &= formulas.guarded_unless_number(cell).size() == cell.size();
    }
    if (formulas.has_left_formulas()) batch_->add_formulas(std::move(formulas));
    if (is_ready) return row.written;
    formula_guard escaper{true};
    room_.clear();
    for (const std::string_view cell : row.cells) {
      append_csv_cell(room_,
                      options_->escape_formulas ? escaper.guarded_unless_number(cell) : cell);
      room_ += ',';
    }
    room_.pop_back();
    return room_;
  }

  void read_objects(table_input& source) {
    const char* advice = "they have set the header, so move a line that has it to the top";
    source.json()->read(source.names(), advice, [&](const json_row& row) {
      for (std::size_t at = 0; at < key_places_.size(); ++at) {
        if (const auto misfit = finder_.misfit_of(at, row.cells[key_places_[at]])) {
          source.text().fail(row.line, *misfit);
        }
      }
      formula_guard formulas{options_->escape_formulas};
      room_.clear();
      for (const json_cell& cell : row.cells) {
        if (cell.kind > json_kind::null) append_csv_text(room_, cell.text, formulas);
        room_ += ',';
      }
      room_.pop_back();
      // A lone null would make a blank line, which is no row.
      if (room_.empty() && finder_.columns().empty()) room_ = "\"\"";
      if (formulas.has_left_formulas()) batch_->add_formulas(std::move(formulas));
      for (const std::size_t place : key_places_) batch_->rows().add_key(row.cells[place]);
      add(room_, row.line);
    });
  }

  void add(std::string_view written, std::uint64_t line) {
    held_rows& rows = batch_->rows();
    rows.add_row(written, line);
    if (!rows.is_full()) return;
    if (rows.bytes() > huge_batch_bytes) return flush();
    batch_ = &batches_[ring_->submit()];
  }

  void flush() {
    if (batch_ == nullptr) return;
    batch_ = &batches_[ring_->submit()];
    ring_->drain();
  }

  const join_options* options_;
  row_finder finder_;
  std::vector<column_wish> wishes_;
  join_sink sink_;
  read_options reading_;
  std::optional<table_input> source_;
  std::vector<std::size_t> key_places_;
  std::string room_;
  std::uint64_t empty_rows_ = 0;

  std::vector<join_batch> batches_;
  /// The one that is being filled, once the header is written.
  join_batch* batch_ = nullptr;
  bool has_failed_ = false;
  /// Last, so that its threads end before what they use.
  std::optional<batch_ring> ring_;
};

}  // namespace

void join_file(const dictionary& records, const std::string& path, const read_options& reading,
               const join_options& options, const std::function<void(std::string_view)>& write) {
  const text_format format = table_format_of(path, reading);
  if (format == text_format::lines || format == text_format::cdb) {
    throw std::invalid_argument{
        "join reads --format csv, tsv or jsonl: for a list of keys, use filter --values"};
  }
  file_join{records, reading, options, write}.run(path, format);
}

}  // namespace hashbound::detail
