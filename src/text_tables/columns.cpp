#include "text_tables/columns.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <stdexcept>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

/// Digests depend on this table, so it is fixed, unlike the C library's.
std::uint32_t lower_letter(std::uint32_t code) {
  struct capitals {
    std::uint32_t first;
    std::uint32_t last;
    /// The small form of the first. If it is the next code, the two forms alternate.
    std::uint32_t lower;
  };
  // clang-format off
  static constexpr std::array<capitals, 27> ranges{{
      {0xc0, 0xd6, 0xe0}, {0xd8, 0xde, 0xf8}, {0x100, 0x12e, 0x101}, {0x132, 0x136, 0x133},
      {0x139, 0x147, 0x13a}, {0x14a, 0x176, 0x14b}, {0x178, 0x178, 0xff}, {0x179, 0x17d, 0x17a},
      {0x1a0, 0x1a0, 0x1a1}, {0x1af, 0x1af, 0x1b0}, {0x218, 0x21a, 0x219}, {0x386, 0x386, 0x3ac},
      {0x388, 0x38a, 0x3ad}, {0x38c, 0x38c, 0x3cc}, {0x38e, 0x38f, 0x3cd}, {0x391, 0x3a1, 0x3b1},
      {0x3a3, 0x3ab, 0x3c3}, {0x3c2, 0x3c2, 0x3c3}, {0x400, 0x40f, 0x450}, {0x410, 0x42f, 0x430},
      {0x460, 0x480, 0x461}, {0x48a, 0x4be, 0x48b}, {0x4c1, 0x4cd, 0x4c2}, {0x4d0, 0x52e, 0x4d1},
      {0x531, 0x556, 0x561}, {0x1e00, 0x1e94, 0x1e01}, {0x1ea0, 0x1efe, 0x1ea1}}};
  // clang-format on
  for (const auto& [first, last, lower] : ranges) {
    if (code < first || code > last) continue;
    return lower == first + 1 && (code - first) % 2 == 1 ? code : code - first + lower;
  }
  return code;
}

/// Of a well-formed UTF-8 character of several bytes.
std::string lower_case(std::string_view character) {
  std::uint32_t code = lower_letter(code_point_of(character));
  std::string bytes;
  // Each byte that follows the first takes one bit from it.
  for (; code >= 0x40U >> bytes.size(); code >>= 6) {
    bytes.insert(0, 1, static_cast<char>(0x80 | (code & 0x3f)));
  }
  return static_cast<char>(0xff80U >> bytes.size() | code) + bytes;
}

template <class Matches>
std::vector<std::size_t> columns_where(std::span<const std::string> names, const Matches& matches) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (matches(names[column])) found.push_back(column);
  }
  return found;
}

column_choice choose_with_defaults(const table_shape& shape, const read_options& options) {
  column_choice choice{
      options.key ? find_column(shape, "--key", *options.key, options.first_number) : 0, {}};
  if (options.value) {
    choice.value = {find_column(shape, "--value", *options.value, options.first_number)};
    if (!options.key && choice.value[0] == 0)
      options.note("the first column is both key and value: pass --key");
    return choice;
  }
  // A second column that is empty so far may still fill.
  const std::size_t columns = std::max(shape.columns, std::min<std::size_t>(shape.cells, 2));
  for (std::size_t column = 0; column < columns; ++column) {
    if (column != choice.key) choice.value.push_back(column);
  }
  return choice;
}

}  // namespace

std::string listed(std::span<const std::string> names) {
  constexpr std::size_t most_listed = 50;
  std::string list;
  for (const std::string& name : names.first(std::min(names.size(), most_listed))) {
    list += (list.empty() ? "" : ", ") + in_quotes(name);
  }
  return names.size() > most_listed ? list + " and more" : list;
}

std::string folded_name(std::string_view name) {
  std::string folded;
  for (name = trimmed(name); !name.empty();) {
    const std::string_view character = name.substr(0, std::max<std::size_t>(utf8_length(name), 1));
    folded += character.size() == 1 ? ascii_lower(character) : lower_case(character);
    name.remove_prefix(character.size());
  }
  return folded;
}

std::optional<std::size_t> column_number(std::string_view text) {
  std::size_t number = 0;
  const auto [end, status] = std::from_chars(text.begin(), text.end(), number);
  if (status != std::errc{} || end != text.end()) return std::nullopt;
  return number;
}

std::vector<std::size_t> columns_named(std::span<const std::string> names,
                                       const std::string& wanted) {
  std::vector<std::size_t> found =
      columns_where(names, [&wanted](const std::string& name) { return name == wanted; });
  if (!found.empty()) return found;
  return columns_where(names, [folded = folded_name(wanted)](const std::string& name) {
    return folded_name(name) == folded;
  });
}

std::size_t find_column(const table_shape& shape, const std::string& flag, const column_wish& wish,
                        std::size_t first_number, bool has_header_line) {
  std::vector<std::size_t> found;
  if (wish.name) found = columns_named(shape.names, *wish.name);
  if (found.size() == 1) return found[0];
  if (wish.index && *wish.index < shape.cells) return *wish.index;
  const auto number = [first_number](std::size_t index) {
    return std::to_string(first_number + index);
  };
  const std::string given = flag + " " + (wish.name ? in_quotes(*wish.name) : number(*wish.index));
  if (found.size() > 1) {
    throw std::invalid_argument{given + " names both column " + number(found[0]) + " and column " +
                                number(found[1]) + ": give its number"};
  }
  const std::string numbers = number(0) + " to " + number(shape.cells - 1);
  if (shape.names.empty()) {
    throw std::invalid_argument{given + " is no column: without a header, give a number from " +
                                numbers};
  }
  throw std::invalid_argument{given + " is no column: the columns are " + listed(shape.names) +
                              ", or " + numbers + " by number" +
                              (has_header_line ? " (--skip names another header)" : "")};
}

column_wish column_wish::from_text(const std::string& text) {
  const std::size_t number = column_number(text).value_or(0);
  return {text, number == 0 ? std::nullopt : std::optional{number - 1}};
}

column_choice column_chooser::choose(const table_shape& shape, const read_options& options) {
  if (options.key && options.value) return choose_with_defaults(shape, options);
  const std::vector<std::size_t> order = order_of_first_table(shape);
  if (!first_choice_) first_choice_ = choose_with_defaults(shape, options);
  const auto moved = [&](std::size_t column) {
    return column < order.size() ? order[column] : column;
  };
  column_choice choice{moved(first_choice_->key), {}};
  for (const std::size_t column : first_choice_->value) choice.value.push_back(moved(column));
  return choice;
}

/// The defaults go by place, so a later table's columns are matched by name to the first one's.
std::vector<std::size_t> column_chooser::order_of_first_table(const table_shape& shape) {
  const std::size_t width = shape.columns;
  std::vector<std::string> names = shape.names;
  names.resize(width);
  if (!first_names_) first_names_ = names;
  std::multimap<std::string, std::size_t> unmatched;
  for (std::size_t column = 0; column < width; ++column) {
    unmatched.emplace(folded_name(names[column]), column);
  }
  std::vector<std::size_t> order;
  for (const std::string& name : *first_names_) {
    const auto [match, end] = unmatched.equal_range(folded_name(name));
    if (match == end) break;
    order.push_back(unmatched.extract(match).mapped());
  }
  if (order.size() == first_names_->size() && unmatched.empty()) return order;
  const std::string difference =
      shape.names.empty()
          ? "it has " + std::to_string(width) + " columns and the first table " +
                std::to_string(first_names_->size())
          : "its columns are " + listed(names) + " and the first table's " + listed(*first_names_);
  throw std::invalid_argument{difference +
                              ": if both have a header, choose with both --key and --value"};
}

}  // namespace hashbound::detail
