#pragma once

// What `same` and `diff` share: the two sides, and the warnings of text that was not compared.

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "text_tables/read_options.hpp"
#include "text_tables/row_reader.hpp"
#include "text_tables/row_spool.hpp"

namespace hashbound::detail {

/// The files of one side, or else its spool.
struct side_input {
  [[nodiscard]] std::string name() const;

  std::vector<std::string> paths;
  read_options reading;
  std::shared_ptr<const row_spool> spool{};  // NOLINT(*-redundant-member-init): may be left out.
};

using input_pair = std::array<side_input, 2>;

/// An encoding of "E1,E2" names one for each side.
input_pair sides_of(std::array<std::vector<std::string>, 2> paths, const read_options& reading);

/// The files of both sides, those of the first before those of the second.
std::vector<std::string> all_paths(const input_pair& inputs);

/// What reading a side has shown.
struct side_facts {
  /// Requires reader.has_columns().
  void take_start(const row_reader& reader);

  std::string name;
  std::uint64_t rows = 0;
  /// Rows of empty cells, which do not count.
  std::uint64_t empty_rows = 0;
  std::optional<column_order> columns;
  /// As in table_shape.
  std::vector<std::string> titles;
  header_mark mark = header_mark::none;
};

/// Calls work(0) and work(1) at once. An exception in one sets `stop`, which interrupts the other.
void on_both_sides(std::atomic<bool>& stop, const std::function<void(std::size_t)>& work);

void warn_of_empty_rows(const side_facts& a, const side_facts& b, const read_options& reading);
void warn_of_titles(const side_facts& a, const side_facts& b, const read_options& reading);
/// If the headers differ, and may as well be rows.
void warn_of_headers(const side_facts& a, const side_facts& b, const read_options& reading);

}  // namespace hashbound::detail
