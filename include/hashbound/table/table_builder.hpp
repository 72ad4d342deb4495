#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include <hashbound/dictionary/dictionary_builder.hpp>
#include <hashbound/table/table_row.hpp>

namespace hashbound {

/// The fields without a comment are as in dictionary_options.
struct table_options {
  duplicate_policy duplicates = duplicate_policy::error;
  /// Keep each row's number, and the way from a number back to its row.
  bool positions = false;
  std::size_t memory = 0;
  hashbound::seed seed = hashbound::seed::random();
  unsigned threads = 0;
  /// Store each column in the way that makes it smallest. For text, building and reading then load
  /// the system's zstd library.
  bool compress = false;
  /// Keep a fingerprint in place of each key. An absent key is then taken for present with
  /// probability at most `delta`, which must be given with this and only with this.
  bool drop_keys = false;
  std::optional<double> delta = std::nullopt;
};

/// Writes a table's file, as dictionary_builder writes a dictionary's: whole or not at all, and
/// with the same bytes from one seed and one input.
class table_builder {
 public:
  /// Throws io_error, or std::invalid_argument for a repeated name, a type that is unknown or
  /// cannot be a key, or a `delta` that cannot serve.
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
