#pragma once

// As exercise.hpp, for tables.

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"
#include "support/exercise.hpp"
#include "table/arrow_export.hpp"
#include "table/arrow_import.hpp"
#include "table/cell_text.hpp"
#include "table/column_builder.hpp"
#include "table/join.hpp"

namespace hashbound::test {

/// As resealed(), with the checksums of the schema and the codings.
inline std::string resealed_table(std::string file) {
  if (file.size() < sizeof(detail::table_header)) return file;
  auto header = detail::load<detail::table_header>(file.data());
  if (header.schema <= file.size()) {
    header.schema_checksum = detail::checksum(file.substr(header.schema, header.schema_size));
  }
  detail::store(file.data(), header);
  if ((header.records.common.required_features & detail::compression_feature) != 0 &&
      file.size() >= sizeof header + sizeof(detail::storage_header)) {
    auto storage = detail::load<detail::storage_header>(&file[sizeof header]);
    if (storage.codings <= file.size()) {
      storage.codings_checksum =
          detail::checksum(file.substr(storage.codings, storage.codings_size));
    }
    detail::store(&file[sizeof header], storage);
  }
  return resealed(file);
}

/// Reads every cell as Arrow would get it. A cell is valid if its text reads back.
inline void insist_valid(const detail::column& made) {
  detail::arrow_stream stream = detail::export_stream({made});
  const detail::column cells = decoded(detail::arrow_reader{stream}.read_column("").front());
  insist(cells.size == made.size && cells.type.name() == decoded(made).type.name(),
         "a column passes through Arrow as it is");
  for (std::size_t row = 0; row < std::min<std::size_t>(cells.size, 64); ++row) {
    if (cells.is_null(row)) continue;
    std::string text;
    std::string again;
    append_text(text, cells, row);
    insist(detail::utf8_prefix(text) == text.size(), "a cell's text is UTF-8");
    insist(parse_cell(cells.type, text, again) == detail::fit::exact, "a cell's text is read");
    insist(again == cells[row] || text.find("nan") != std::string::npos, "it gives the same cell");
  }
}

/// The keys of its first records, as far as they can be read. For dropped ones, it makes some up.
inline std::vector<detail::column> first_keys(const detail::stored_table& opened) {
  std::vector<detail::column_builder> keys;
  for (const detail::field& key : opened.schema().keys) keys.emplace_back(key.type).add_null();
  std::vector<std::string_view> cells(keys.size());
  for (int at = 0; opened.fingerprint_bits() != 0 && at < 40; ++at) {
    for (detail::column_builder& key : keys) {
      std::string cell = "word " + std::to_string(at);
      if (!key.type().is_variable()) cell.resize(key.type().cell_width());
      key.add(cell);
    }
  }
  try {
    for (const auto [key, value] : opened.records()) {
      if (keys[0].size() >= 40 || !opened.keys().split(key, cells)) continue;
      for (std::size_t at = 0; at < keys.size(); ++at) keys[at].add(cells[at]);
    }
  } catch (const format_error&) {
    // The lookups must still be safe.
  }
  std::vector<detail::column> columns;
  columns.reserve(keys.size());
  for (detail::column_builder& key : keys) columns.push_back(key.finish());
  return columns;
}

/// Returns whether the file opens and verifies.
inline bool exercise_table(std::string_view file) try {
  const detail::stored_table opened{detail::dictionary_access::from_image(on_heap(file), "file")};
  bool is_sound = true;
  const auto attempt = [&is_sound](const auto& read) {
    try {
      std::ranges::for_each(read(), insist_valid);
    } catch (const format_error&) {
      is_sound = false;
    }
  };
  const std::vector<detail::column> keys = first_keys(opened);
  const std::vector<std::size_t> all = opened.schema().select_all();
  for (const auto how : {detail::join_kind::left, detail::join_kind::inner}) {
    attempt([&] {
      return join(opened, keys, {how, all, {}, false, how != detail::join_kind::left}).columns;
    });
  }
  for (std::size_t at = 0; at < std::min<std::size_t>(all.size(), 20); ++at) {
    attempt([&] { return join(opened, keys, {detail::join_kind::inner, {at}}).columns; });
  }
  for (std::uint64_t position = 0;
       opened.schema().has_positions && opened.fingerprint_bits() == 0 &&
       position < std::min<std::uint64_t>(opened.source_rows(), 8);
       ++position) {
    detail::column_builder number{detail::int64_type()};
    number.add(detail::bytes_of(position));
    attempt([&] { return opened.take(number.finish(), all); });
  }
  opened.verify();
  insist(is_sound, "a table that verifies answers every lookup");
  opened.for_each_batch([](auto columns) { std::ranges::for_each(columns, insist_valid); });
  return true;
} catch (const format_error&) {
  return false;
}

}  // namespace hashbound::test
