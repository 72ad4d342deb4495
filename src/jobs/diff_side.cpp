#include "jobs/diff_side.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/core/error.hpp>

#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/json_object.hpp"

namespace hashbound::detail {
namespace {

side_columns::origin origin_of(const row_reader& reader, bool is_spool) {
  using enum side_columns::origin;
  if (reader.reads_lines()) return list;
  if (is_spool) return spool;
  return reader.format() == text_format::jsonl ? json_lines : text_table;
}

/// Those that are known before a row is read.
std::vector<std::string> first_names_of(const row_reader& reader) {
  if (reader.reads_lines()) return {"line"};
  if (reader.format() == text_format::cdb) return {"key", "value"};
  if (!reader.has_columns()) return {};
  std::vector<std::string> names = reader.shape().names;
  names.resize(reader.shape().cells);
  return names;
}

bool is_in_order(std::span<const std::size_t> places, std::size_t columns) {
  return places.size() == columns && std::ranges::is_sorted(places);
}

}  // namespace

diff_side::diff_side(side_input input, std::span<const text_format> formats, std::size_t memory)
    : input_(std::move(input)) {
  columns_.side_name = facts_.name = input_.name();
  reading_.reserve(formats.size());
  for (std::size_t part = 0; part < input_.paths.size(); ++part) {
    parts_.emplace_back(input_.paths[part], memory / input_.paths.size());
    reading_.push_back(options_of_input(input_.reading, formats[part]));
    reading_.back().note = [this](const std::string& note) {
      if (notes_.insert(note).second) input_.reading.note(note);
    };
  }
  if (input_.spool) columns_.types = input_.spool->head().types;
}

std::uint64_t diff_side::bytes() const noexcept {
  std::uint64_t bytes = input_.spool ? input_.spool->bytes() : 0;
  for (const replayable_input& part : parts_) bytes += part.size();
  return bytes;
}

void diff_side::find_columns(read_progress& progress, const std::function<void()>& check) {
  const std::size_t count = std::max<std::size_t>(parts_.size(), 1);
  for (std::size_t part = 0; part < count; ++part) {
    row_reader reader = open(part, progress);
    // Parts of several formats have only their texts in common.
    const side_columns::origin from = origin_of(reader, input_.spool != nullptr);
    columns_.from = part == 0 || from == columns_.from ? from : side_columns::origin::text_table;
    if (reader.has_columns() && !facts_.columns) facts_.take_start(reader);
    if (reader.has_columns() && part != 0) {
      refuse_other_columns(reader.columns(), *facts_.columns, input_.paths[part]);
    }
    add_columns_of(reader, part);
    if (part + 1 == count) check();
    if (!input_.spool) parts_[part].finish_reading();
  }
  has_all_columns_ = true;
}

void diff_side::add_columns_of(row_reader& reader, std::size_t part) {
  columns_.is_open_ended = !input_.spool && input_.reading.has_any_width();
  if (reader.format() == text_format::jsonl || columns_.is_open_ended ||
      (reader.has_columns() && reader.shape().columns < reader.shape().cells)) {
    read_part(reader, part, [this](const cell_row& row) {
      for (std::size_t at = 0; at < row.cells.size(); ++at) {
        if (!row.cells[at].empty()) columns_.is_used[at] = true;
      }
    });
  } else {
    places_in_header(reader, part);
  }
}

std::uint64_t diff_side::read(read_progress& progress, const row_reader::cells_sink& sink) {
  if (input_.spool) return row_reader{*input_.spool}.read_as_written(sink);
  std::uint64_t empty_rows = 0;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    row_reader reader = open(part, progress);
    empty_rows += read_part(reader, part, sink);
    parts_[part].finish_reading();
  }
  return empty_rows;
}

row_reader diff_side::open(std::size_t part, read_progress& progress) {
  if (input_.spool) return row_reader{*input_.spool};
  return {parts_[part].open(progress), parts_[part].path(), reading_[part]};
}

std::vector<std::size_t> diff_side::places_of(std::span<const std::string> names,
                                              std::size_t part) {
  std::vector<std::size_t> places = matcher_.match(names);
  const std::vector<std::string>& known = matcher_.names();
  if (has_all_columns_ && known.size() != columns_.names.size()) {
    refuse_changed_input(input_.paths[part]);
  }
  if (known.size() > most_columns) {
    throw format_error{facts_.name + ": it has more than the limit of " +
                       std::to_string(most_columns) + " columns"};
  }
  for (std::size_t at = columns_.names.size(); at < known.size(); ++at) {
    columns_.names.push_back(known[at]);
    columns_.is_used.push_back(!folded_name(known[at]).empty());
  }
  return places;
}

std::vector<std::size_t> diff_side::places_in_header(const row_reader& reader, std::size_t part) {
  std::vector<std::size_t> places = places_of(first_names_of(reader), part);
  for (std::size_t at = 0; reader.has_columns() && at < reader.shape().columns; ++at) {
    columns_.is_used[places[at]] = true;
  }
  return places;
}

std::uint64_t diff_side::read_part(row_reader& reader, std::size_t part,
                                   const row_reader::cells_sink& sink) {
  std::vector<std::size_t> places = places_in_header(reader, part);
  bool can_pass = is_in_order(places, columns_.names.size());
  std::vector<std::string_view> cells;
  std::string kinds;
  return reader.read_as_written([&](const cell_row& row) {
    if (row.names || row.cells.size() > places.size()) [[unlikely]] {
      places = row.names ? places_of(*row.names, part)
                         : places_of(std::vector<std::string>(row.cells.size()), part);
      can_pass = is_in_order(places, columns_.names.size());
    }
    if (can_pass && row.cells.size() == places.size()) [[likely]] {
      return sink(row);
    }
    cells.assign(columns_.names.size(), {});
    kinds.assign(reader.format() == text_format::jsonl ? cells.size() : 0,
                 static_cast<char>(json_kind::missing));
    for (std::size_t at = 0; at < row.cells.size(); ++at) cells[places[at]] = row.cells[at];
    for (std::size_t at = 0; at < row.kinds.size(); ++at) kinds[places[at]] = row.kinds[at];
    sink({cells, kinds, row.padded});
  });
}

}  // namespace hashbound::detail
