#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dictionary/byte_pile.hpp"
#include "table/column_type.hpp"

namespace hashbound::detail {

/// The rows of a caller's table as text, so that they can be read as often as a file. They are
/// first added, then closed, then read. Past `memory` bytes they go to a temporary file.
class row_spool {
 public:
  struct heading {
    /// What messages call the table.
    std::string name;
    /// Empty if it has no header.
    std::vector<std::string> names;
    /// For each column, the type of the values that its texts stand for (value_text.hpp).
    std::vector<column_type> types;
    /// Its one column holds the lines of a list.
    bool is_list = false;
  };

  /// Takes the cells of a row, and a json_kind for each, which is null or string.
  using row_sink = std::function<void(std::span<const std::string_view>, std::string_view kinds)>;

  row_spool(heading head, std::size_t memory) : head_(std::move(head)), store_(memory) {}

  [[nodiscard]] const heading& head() const noexcept { return head_; }
  [[nodiscard]] std::uint64_t bytes() const noexcept { return rows_.size(); }

  /// As a row_sink.
  void add(std::span<const std::string_view> cells, std::string_view kinds);
  void close() { rows_.close(); }
  void read(const row_sink& sink) const;

 private:
  heading head_;
  page_store store_;
  byte_pile rows_{store_};
  std::string row_;
};

}  // namespace hashbound::detail
