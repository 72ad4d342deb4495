#include "table/table_writer.hpp"

#include <numeric>
#include <utility>

#include "perfect/first_repeat.hpp"

namespace hashbound::detail {
namespace {

table_schema with_policy(table_schema schema, duplicate_policy duplicates) {
  schema.has_repeats = duplicates == duplicate_policy::all;
  return schema;
}

}  // namespace

table_writer::table_writer(const std::filesystem::path& path, table_schema schema,
                           const dictionary_options& options, output_terms terms)
    : has_positions_(schema.has_positions),
      encoder_(with_policy(std::move(schema), options.duplicates)),
      writer_(path, options, std::move(terms)) {}

void table_writer::add(std::span<const column> columns, std::span<const std::uint64_t> places) {
  encoder_.encode(columns, [&](auto keys, auto rows, std::size_t first) {
    if (places.empty()) {
      counted_.resize(keys.size());
      std::iota(counted_.begin(), counted_.end(), rows_);
    }
    const std::span<const std::uint64_t> own =
        places.empty() ? counted_ : places.subspan(first, keys.size());
    if (!has_positions_) writer_.add_many(keys, rows, own);
    for (std::size_t at = 0; has_positions_ && at < keys.size(); ++at) {
      const auto position = key_layout::position_key(rows_ + at);
      writer_.add(keys[at], rows[at], own[at]);
      writer_.add({position.data(), position.size()}, keys[at], own[at]);
    }
    rows_ += keys.size();
  });
}

void table_writer::add_encoded(std::string_view key, std::string_view row, std::uint64_t place) {
  writer_.add(key, row, place);
  ++rows_;
}

void table_writer::finish(dictionary_writer::progress report) {
  const table_schema schema = encoder_.schema();
  const cell_layout& cells = encoder_.cells();
  try {
    writer_.finish(std::move(report),
                   table_extras{schema.bytes(), rows_, has_positions_ ? rows_ : 0,
                                cells.has_optional_bits ? cells.null_bytes : 0});
  } catch (const duplicate_key_error& repeat) {
    throw_repeat(key_text(schema, repeat.key()), repeat.first_position(), repeat.second_position());
  }
}

}  // namespace hashbound::detail
