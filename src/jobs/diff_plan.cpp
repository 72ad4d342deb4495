#include "jobs/diff_plan.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

using side_pair = std::array<const side_columns*, 2>;

/// An empty file fits any columns.
side_pair with_columns_for_empty(const side_pair& sides) {
  return {sides[0]->names.empty() ? sides[1] : sides[0],
          sides[1]->names.empty() ? sides[0] : sides[1]};
}

/// The key that needs no flag: the only column, or the key of cdb text or of a dump.
std::vector<column_wish> keys_or_default(const side_columns& side, const diff_request& request) {
  if (!request.keys.empty()) return request.keys;
  if (side.names.size() == 1 || side.names == std::vector<std::string>{"key", "value"}) {
    return {{std::nullopt, 0}};
  }
  const bool has_names = std::ranges::count(side.names, "") != std::ssize(side.names);
  throw std::invalid_argument{
      side.side_name + ": --key must say which columns identify a row: " +
      (has_names ? "the columns are " + listed(side.names)
                 : "give their numbers, from " + std::to_string(request.first_number))};
}

std::size_t key_place(const side_columns& side, const column_wish& wish,
                      std::size_t first_number) try {
  table_shape shape;
  shape.cells = side.names.size();
  if (std::ranges::count(side.names, "") != std::ssize(side.names)) shape.names = side.names;
  const bool has_header = side.from == side_columns::origin::text_table;
  return find_column(shape, "--key", wish, first_number, has_header);
} catch (const std::invalid_argument& fault) {
  throw std::invalid_argument{side.side_name + ": " + fault.what()};
}

/// All columns of both sides.
std::vector<diff_column> matched_columns(const side_pair& sides) {
  const std::size_t widest = std::max(sides[0]->names.size(), sides[1]->names.size());
  column_matcher matcher;
  std::vector<diff_column> columns;
  for (const std::size_t side : {old_side, new_side}) {
    std::vector<std::string> names = sides[side]->names;
    if (sides[side]->is_open_ended) names.resize(widest);
    const std::vector<std::size_t> numbers = matcher.match(names);
    columns.resize(matcher.names().size());
    for (std::size_t at = 0; at < numbers.size(); ++at) columns[numbers[at]].places[side] = at;
  }
  for (std::size_t at = 0; at < columns.size(); ++at) columns[at].name = matcher.names()[at];
  return columns;
}

std::size_t column_at(std::span<const diff_column> columns, std::size_t side, std::size_t place) {
  const auto found = std::ranges::find_if(
      columns, [=](const diff_column& column) { return column.places[side] == place; });
  return static_cast<std::size_t>(found - columns.begin());
}

std::size_t key_column(std::span<const diff_column> columns, const side_pair& sides,
                       const column_wish& wish, std::size_t first_number) {
  const std::size_t key = column_at(columns, old_side, key_place(*sides[0], wish, first_number));
  if (columns[key].is_in(new_side)) return key;
  throw std::invalid_argument{
      sides[1]->side_name + ": it lacks the key's column " + in_quotes(columns[key].name) +
      ", and its columns are " + listed(sides[1]->names) +
      " (columns are matched by name: pass --no-header if the first rows are data)"};
}

std::vector<std::string> names_of(std::span<const diff_column> columns) {
  std::vector<std::string> names(columns.size());
  std::ranges::transform(columns, names.begin(), &diff_column::name);
  return names;
}

/// Columns with real names keep them before any other gets one.
void give_distinct_names(std::span<std::string> names, std::size_t first_number) {
  std::set<std::string> taken;
  std::vector<std::size_t> others;
  for (std::size_t at = 0; at < names.size(); ++at) {
    const std::string& name = names[at];
    if (folded_name(name).empty() || !taken.insert(name).second) others.push_back(at);
  }
  for (const std::size_t at : others) {
    std::string& name = names[at];
    const std::string number = std::to_string(first_number + at);
    if (folded_name(name).empty()) name = number;
    while (!taken.insert(name).second) name += " (" + number + ')';
  }
}

std::vector<std::size_t> ignored_columns(std::span<const diff_column> columns,
                                         const side_pair& sides, const column_wish& wish,
                                         std::size_t first_number) {
  std::vector<std::string> names = names_of(columns);
  std::vector<std::size_t> found;
  if (wish.name) found = columns_named(names, *wish.name);
  give_distinct_names(names, first_number);
  if (wish.name && found.empty()) found = columns_named(names, *wish.name);
  // The added columns are counted after those of the old side.
  if (found.empty() && wish.index && *wish.index < columns.size()) found = {*wish.index};
  if (!found.empty()) return found;
  throw std::invalid_argument{
      "--ignore " +
      (wish.name ? in_quotes(*wish.name) : std::to_string(first_number + wish.index.value_or(0))) +
      " is no column of " + sides[0]->side_name + " or " + sides[1]->side_name +
      ": the columns are " + listed(names)};
}

/// A file has no types, so its cells may stand for any. A column of text in a spool may stand for
/// UUIDs or times, which libraries often hand out so, but "007" there is no 7.
void choose_type(diff_column& column, const side_pair& sides) {
  if (!column.is_in(old_side) || !column.is_in(new_side)) return;
  for (const std::size_t typed : {old_side, new_side}) {
    if (sides[typed]->types.empty()) continue;
    const column_type& type = sides[typed]->types[column.places[typed]];
    const std::vector<column_type>& others = sides[1 - typed]->types;
    const bool is_read = others.empty()
                             ? type.kind != type_kind::text && type.kind != type_kind::null
                             : others[column.places[1 - typed]].kind == type_kind::text &&
                                   (type.is_time() || type.kind == type_kind::uuid);
    if (!is_read) continue;
    column.type = type;
    column.text_side = 1 - typed;
  }
}

}  // namespace

void diff_request::set_tolerance(std::string_view text) {
  tolerance = written_number::of_signed(text);
  if (!tolerance || (tolerance->is_negative && !tolerance->digits.empty())) {
    throw std::invalid_argument{"a number from 0 up, such as 0.01 or 1e-9"};
  }
}

void check_keys(const side_columns& side, const diff_request& request) {
  if (side.names.empty()) return;
  for (const column_wish& wish : keys_or_default(side, request)) {
    if (!wish.index) key_place(side, wish, request.first_number);
  }
}

diff_plan::diff_plan(const side_pair& given, const diff_request& request)
    : origins{given[0]->from, given[1]->from}, tolerance(request.tolerance) {
  using enum side_columns::origin;
  const side_pair sides = with_columns_for_empty(given);
  if (sides[0]->names.empty()) return;
  compares_kinds =
      sides[0]->from == sides[1]->from && (sides[0]->from == json_lines || sides[0]->from == spool);
  is_list = sides[0]->from == list && sides[1]->from == list;
  std::vector<diff_column> all = matched_columns(sides);
  std::vector<std::size_t> key_columns;
  for (const column_wish& wish : keys_or_default(*sides[0], request)) {
    const std::size_t key = key_column(all, sides, wish, request.first_number);
    if (std::ranges::count(key_columns, key) == 0) key_columns.push_back(key);
  }
  std::vector<bool> is_ignored(all.size());
  for (const column_wish& wish : request.ignored) {
    for (const std::size_t at : ignored_columns(all, sides, wish, request.first_number)) {
      is_ignored[at] = true;
    }
  }
  std::vector<std::string> names = names_of(all);
  give_distinct_names(names, request.first_number);
  keys.resize(key_columns.size());
  for (std::size_t at = 0; at < all.size(); ++at) {
    all[at].name = names[at];
    const auto is_used = [&](std::size_t side) {
      const std::vector<bool>& used = sides[side]->is_used;
      return all[at].places[side] < used.size() && used[all[at].places[side]];
    };
    const auto key = std::ranges::find(key_columns, at);
    if (key != key_columns.end()) {
      if (is_ignored[at]) {
        throw std::invalid_argument{"the column " + in_quotes(all[at].name) +
                                    " is a part of the key, and cannot be ignored"};
      }
      keys[static_cast<std::size_t>(key - key_columns.begin())] = columns.size();
    } else if (is_ignored[at] || (!is_used(old_side) && !is_used(new_side))) {
      continue;
    } else if (all[at].is_in(old_side) && all[at].is_in(new_side)) {
      compared.push_back(columns.size());
    }
    add(std::move(all[at]), sides);
  }
}

void diff_plan::add(diff_column column, const side_pair& sides) {
  for (const std::size_t side : {old_side, new_side}) {
    if (column.is_in(side)) columns_in[side].push_back(columns.size());
  }
  choose_type(column, sides);
  columns.push_back(std::move(column));
}

std::vector<std::size_t> diff_plan::only_in(std::size_t side) const {
  std::vector<std::size_t> own = columns_in[side];
  std::erase_if(own, [&](std::size_t at) { return columns[at].is_in(1 - side); });
  return own;
}

}  // namespace hashbound::detail
