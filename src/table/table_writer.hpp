#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "dictionary/dictionary_writer.hpp"
#include "table/row_encoder.hpp"
#include "table/schema.hpp"
#include "table/table_storage.hpp"

namespace hashbound::detail {

/// Writes a table. After an exception, an object can only be destroyed.
class table_writer {
 public:
  /// The schema has repeats if the options keep all duplicates. Throws as table_schema::check() and
  /// dictionary_writer do.
  table_writer(const std::filesystem::path& path, table_schema schema,
               const dictionary_options& options, output_terms terms = {},
               table_storage storage = {});

  /// Takes the keys' columns and then the others, all of one size. They are cast to the schema's
  /// types, so text is parsed. `places` are what a duplicate_key_error gives as positions: one for
  /// each row, increasing over all calls. By default they count the rows.
  ///
  /// Throws type_mismatch or cell_error, which a null key is too.
  void add(std::span<const column> columns, std::span<const std::uint64_t> places = {});

  /// Adds what a row_encoder of this schema gave. Requires a schema without positions.
  void add_encoded(std::string_view key, std::string_view row, std::uint64_t place);

  /// The key of a duplicate_key_error is text: that of its cell, or a CSV record of several.
  void finish(const dictionary_writer::progress& report = {});

  [[nodiscard]] std::uint64_t rows_added() const noexcept { return rows_; }

 private:
  void compress(const table_extras& extras, const dictionary_writer::progress& report);

  std::filesystem::path path_;
  dictionary_options options_;
  output_terms terms_;
  table_storage storage_;
  /// Whether a record leads from each position to its key.
  bool has_position_records_;
  row_encoder encoder_;
  /// A table that is to be compressed is first built as a plain one without a name.
  std::shared_ptr<shared_bytes> plain_;
  std::optional<dictionary_writer> writer_;
  std::uint64_t rows_ = 0;
  std::vector<std::uint64_t> counted_;
};

}  // namespace hashbound::detail
