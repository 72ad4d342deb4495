#include "text_tables/row_reader.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include <hashbound/core/error.hpp>

#include "text_tables/cdb_text.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/json_rows.hpp"
#include "text_tables/list_reader.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

std::span<const std::string_view> without_empty_end(std::span<const std::string_view> record) {
  std::size_t size = record.size();
  while (size > 1 && record[size - 1].empty()) --size;
  return record.first(size);
}

}  // namespace

column_order::column_order(const table_shape& shape) : used(shape.columns) {
  // Names that fold alike go by their spelling, and then by their place.
  std::vector<std::tuple<bool, std::string, std::string_view, std::size_t>> keys;
  for (std::size_t column = 0; column < shape.cells; ++column) {
    const std::string folded = column < shape.names.size() ? folded_name(shape.names[column]) : "";
    if (!folded.empty()) names.push_back(shape.names[column]);
    keys.emplace_back(folded.empty(), folded,
                      folded.empty() ? std::string_view{} : shape.names[column], column);
  }
  std::ranges::sort(keys);
  for (const auto& [unnamed, folded, spelling, column] : keys) {
    sorted.push_back(column);
    if (unnamed) continue;
    if (!header.empty()) header += ',';
    append_csv_cell(header, folded);
  }
  const auto is_alike = [&](std::size_t at, std::size_t other) {
    return other < keys.size() && sorted[other] < used &&
           std::get<1>(keys[at]) == std::get<1>(keys[other]);
  };
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const bool has_twin = (at != 0 && is_alike(at, at - 1)) || is_alike(at, at + 1);
    labels.push_back(has_twin ? ' ' + std::string{std::get<2>(keys[at])} : std::get<1>(keys[at]));
  }
}

std::span<const std::string_view> column_order::record_of(
    std::span<const std::string_view> cells, std::vector<std::string_view>& room) const {
  room.resize(1 + cells.size());
  room[0] = header;
  for (std::size_t at = 0; at < sorted.size(); ++at) room[1 + at] = cells[sorted[at]];
  for (std::size_t at = sorted.size(); at < cells.size(); ++at) room[1 + at] = cells[at];
  return without_empty_end(room);
}

std::span<const std::string_view> column_order::filled_cells_of(
    std::span<const std::string_view> record, std::vector<std::string_view>& room) const {
  room.clear();
  for (std::size_t at = 0; at + 1 < record.size(); ++at) {
    if (record[at + 1].empty()) continue;
    room.push_back(at < labels.size() ? std::string_view{labels[at]} : std::string_view{});
    room.push_back(record[at + 1]);
  }
  return room;
}

std::string column_order::text_of(std::span<const std::string_view> record) const {
  std::vector<std::string_view> cells(used);
  for (std::size_t at = 0; at + 1 < record.size(); ++at) {
    const std::size_t column = at < sorted.size() ? sorted[at] : at;
    cells.resize(std::max(cells.size(), column + 1));
    cells[column] = record[at + 1];
  }
  std::string text;
  for (const std::string_view& cell : cells) {
    if (&cell != cells.data()) text += ',';
    append_csv_cell(text, cell);
  }
  return text;
}

row_reader::row_reader(std::unique_ptr<byte_source> source, const std::string& path,
                       const read_options& options, row_form form)
    : path_(path),
      options_(&options),
      format_(format_of(path, options)),
      text_(open_text(std::move(source), path, format_, options)),
      form_(form) {
  if (format_ != text_format::csv && format_ != text_format::tsv) return;
  shape_ = read_table_start(*text_, format_, options);
  if (shape_) columns_ = column_order{*shape_};
}

row_reader::row_reader(const row_spool& spool)
    : format_(spool.head().is_list ? text_format::lines : text_format::csv), spool_(&spool) {
  if (reads_lines() || spool.head().types.empty()) return;
  shape_.emplace().names = spool.head().names;
  shape_->cells = shape_->columns = spool.head().types.size();
  columns_ = column_order{*shape_};
}

std::uint64_t row_reader::read(const row_sink& sink) {
  if (reads_lines()) {
    read_lines([&](std::span<const std::string_view> lines, std::uint64_t number) {
      for (const std::string_view& line : lines) {
        written_ = line;
        sink({&line, 1}, number++);
      }
    });
  }
  if (format_ == text_format::cdb) {
    read_cdb_text(*text_, [&](std::string_view key, std::string_view value, std::uint64_t line) {
      const std::array fields{std::string_view{}, key, value};
      record_ = without_empty_end(fields);
      sink(record_, line);
    });
  }
  if (format_ == text_format::jsonl) {
    json_ = read_json_rows(*text_, *options_, form_, [&](auto row, const json_line& line) {
      written_ = line.written;
      sink(row, line.number);
    });
    return json_.empty_rows;
  }
  if (!shape_) return 0;
  std::vector<std::string_view> room;
  if (spool_ != nullptr) {
    std::uint64_t rows = 0;
    std::uint64_t empty_rows = 0;
    spool_->read([&](auto cells, std::string_view /*kinds*/) {
      record_ = columns_.record_of(cells, room);
      if (record_.size() > 1) sink(record_, rows);
      empty_rows += record_.size() > 1 ? 0U : 1U;
      ++rows;
    });
    return empty_rows;
  }
  std::vector<std::string_view> filled;
  return read_cells(*text_, *shape_, *options_, [&](const csv_row& row) {
    record_ = columns_.record_of(row.cells, room);
    sink(form_ == row_form::filled_cells ? columns_.filled_cells_of(record_, filled) : record_,
         text_->line());
  });
}

std::uint64_t row_reader::read_as_written(const cells_sink& sink) {
  if (spool_ != nullptr) {
    spool_->read([&sink](auto cells, std::string_view kinds) { sink({cells, kinds, {}}); });
  } else if (shape_) {
    doubt_spaced_cells(*text_, *shape_, *options_);
    return read_cells(*text_, *shape_, *options_, [&](const csv_row& row) {
      sink({row.cells, {}, text_->rest()});
    });
  } else if (reads_lines()) {
    read([&sink](auto line, std::uint64_t /*number*/) { sink({line, {}, {}}); });
  } else if (format_ == text_format::cdb) {
    read_cdb_text(*text_, [&sink](std::string_view key, std::string_view value, auto /*line*/) {
      sink({std::array{key, value}, {}, {}});
    });
  } else if (format_ == text_format::jsonl) {
    read_json_cells(*text_, *options_, sink);
  }
  return 0;
}

std::string row_reader::text_of_row(const column_order& shown) const {
  return record_.empty() ? std::string{written_} : shown.text_of(record_);
}

void row_reader::read_lines(const row_sink& sink) {
  if (spool_ != nullptr) {
    std::uint64_t rows = 0;
    return spool_->read([&](auto line, std::string_view /*kinds*/) { sink(line, rows++); });
  }
  // Whole lines are a sound way to compare two tables, but not two documents.
  const auto doubt = [this](const list_guess& guess) {
    took_json_as_lines_ = guess.seen == list_guess::kind::json_lines;
    const bool is_json = guess.seen == list_guess::kind::json_document;
    if (!is_json && guess.seen != list_guess::kind::markup) return;
    options_->note(text_->place(1) + ": this is " + (is_json ? "JSON" : "HTML or XML") +
                   ", but its lines are taken in any order, so a value may move unnoticed "
                   "(--format lines confirms this)");
  };
  read_list(*text_, path_, *options_, {sink, doubt});
}

void refuse_other_columns(const column_order& own, const column_order& first,
                          const std::string& path) {
  // A part without a header would lose its first row.
  if (own.header == first.header) return;
  throw format_error{input_name(path) + ": its columns are " + listed(own.names) +
                     " and the first table's " + listed(first.names) +
                     ": give each part the header, or none and pass --no-header"};
}

}  // namespace hashbound::detail
