#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <vector>

#include <hashbound/dictionary/dictionary_builder.hpp>
#include <hashbound/table/table_row.hpp>

namespace hashbound {

/// All but `positions` are as in dictionary_options.
struct table_options {
  duplicate_policy duplicates = duplicate_policy::error;
  /// Keep each row's number, and the way from a number back to its row.
  bool positions = false;
  std::size_t memory = 0;
  hashbound::seed seed = hashbound::seed::random();
  unsigned threads = 0;
};

/// Writes a table's file, as dictionary_builder writes a dictionary's: whole or not at all, and
/// with the same bytes from one seed and one input.
class table_builder {
 public:
  /// Throws io_error, or std::invalid_argument for a repeated name or a type that is unknown or
  /// cannot be a key.
  table_builder(const std::filesystem::path& path, const std::vector<table_column>& keys,
                const std::vector<table_column>& columns, const table_options& options = {});
  table_builder(table_builder&& other) noexcept;
  table_builder& operator=(table_builder&& other) noexcept;
  table_builder(const table_builder&) = delete;
  table_builder& operator=(const table_builder&) = delete;
  ~table_builder();

  /// Takes the cells of the key and then the others.
  ///
  /// Throws std::invalid_argument, with the column's name, for a null key or a cell that its type
  /// cannot hold exactly; the builder goes on without the row. Any other error ends the build.
  void add(const table_row& row);

  /// Builds the file and puts it in place. This ends the build.
  ///
  /// Throws duplicate_key_error, whose positions count the rows that were added, or io_error.
  void finish();

 private:
  class state;
  std::unique_ptr<state> state_;
};

}  // namespace hashbound
