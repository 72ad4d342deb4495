#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "text_tables/dialect.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

inline constexpr std::size_t no_column = ~std::size_t{0};

/// Names for a message.
std::string listed(std::span<const std::string> names);

/// In lower case, and without the spaces around it. Stored digests depend on this.
std::string folded_name(std::string_view name);

/// The number that `text` is, if it has only digits.
std::optional<std::size_t> column_number(std::string_view text);

/// The columns that have exactly this name, or else those whose folded name is its.
std::vector<std::size_t> columns_named(std::span<const std::string> names,
                                       const std::string& wanted);

/// The column that `flag` wishes for. Throws std::invalid_argument with the cause.
std::size_t find_column(const table_shape& shape, const std::string& flag, const column_wish& wish,
                        std::size_t first_number, bool has_header_line = true);

/// Which cells of a row are its key and its value, counting from 0.
struct column_choice {
  std::size_t key;
  std::vector<std::size_t> value;
};

/// Chooses the columns of one table after another, and sees that they mean the same in each.
class column_chooser {
 public:
  /// Throws std::invalid_argument with the cause.
  column_choice choose(const table_shape& shape, const read_options& options);

 private:
  std::vector<std::size_t> order_of_first_table(const table_shape& shape);

  std::optional<std::vector<std::string>> first_names_;
  std::optional<column_choice> first_choice_;
};

}  // namespace hashbound::detail
