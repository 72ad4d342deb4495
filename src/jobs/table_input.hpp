#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "text_tables/dialect.hpp"
#include "text_tables/json_lines.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// The column that `flag` wishes for among `names`, which stand in no header. Throws
/// std::invalid_argument.
std::size_t find_among(std::span<const std::string> names, const std::string& flag,
                       const column_wish& wish, std::size_t first_number = 1);

/// Whether cells are any bytes, and need not be text.
bool reads_bytes(const read_options& options);

/// Options under which a row that has the first two of the `wishes` is taken for the header.
read_options with_header_hints(read_options options, std::span<const column_wish> wishes);

/// CSV, TSV or JSON Lines, read up to its first row, so that its columns are known.
class table_input {
 public:
  /// The options must outlive this. Throws as record_reader does.
  table_input(std::unique_ptr<byte_source> source, const std::string& path, text_format format,
              const read_options& options);
  table_input(const table_input&) = delete;
  table_input& operator=(const table_input&) = delete;
  table_input(table_input&&) = delete;
  table_input& operator=(table_input&&) = delete;
  ~table_input() = default;

  /// A column without a name is called by its number, from 1. An empty file has none.
  [[nodiscard]] const std::vector<std::string>& names() const noexcept { return names_; }
  /// Throws format_error.
  [[nodiscard]] std::size_t find(const std::string& flag, const column_wish& wish) const;
  /// Throws format_error, with the line of the header.
  [[noreturn]] void refuse(const std::string& cause) const;

  [[nodiscard]] input& text() noexcept { return text_; }
  /// Nothing for JSON Lines and for an empty file.
  [[nodiscard]] const std::optional<table_shape>& shape() const noexcept { return shape_; }
  /// Null unless it is JSON Lines.
  [[nodiscard]] json_lines_reader* json() noexcept { return json_ ? &*json_ : nullptr; }

 private:
  void name_columns();

  const read_options* options_;
  input text_;
  std::optional<table_shape> shape_;
  std::optional<json_lines_reader> json_;
  std::vector<std::string> names_;
};

}  // namespace hashbound::detail
