#pragma once

// Which columns of its inputs a table takes, and as what types.

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "jobs/build_table.hpp"
#include "jobs/json_types.hpp"
#include "table/schema.hpp"

namespace hashbound::detail {

/// The columns of the first input.
struct offered_columns {
  offered_columns(std::vector<std::string> all_names, column_type type)
      : names(std::move(all_names)), used(names.size()), usual_type(std::move(type)) {}

  std::vector<std::string> names;
  /// Those past this many are trailing separators.
  std::size_t used;
  /// What a cell is unless --type says otherwise.
  column_type usual_type;
  /// For JSON Lines, one for each name.
  std::vector<json_type> inferred;
  /// A name that is not there may still turn up, as a member of later lines can.
  bool may_grow = false;
  /// They are those of a list, or only numbers, so they match a fixed schema by their order.
  bool is_unnamed = false;
  /// Takes a flag and its wish. By default, find_among() does.
  std::function<std::size_t(const std::string&, const column_wish&)> find;
};

struct chosen_column {
  std::string name;
  column_type type;
  /// In the first input.
  std::size_t place;
  /// The kind of JSON value from which the type was inferred: null if there was none, and missing
  /// if the type was not inferred.
  json_kind inferred_from = json_kind::missing;
  /// Only a flag has named it so far.
  bool is_awaited = false;
};

/// The keys and then the others. Throws std::invalid_argument with the cause, or what `find` does.
std::vector<chosen_column> choose_table_columns(offered_columns offered, const table_plan& plan,
                                                std::size_t first_number);

/// The columns of a schema that is fixed, without their places.
std::vector<chosen_column> columns_of_schema(const table_schema& schema);

/// The place of each of them in an input, as match_by_name() gives it, unless `plan` names the
/// key's. Throws std::invalid_argument.
std::vector<std::size_t> match_to_schema(std::span<const chosen_column> chosen,
                                         const offered_columns& offered, const table_plan& plan,
                                         std::size_t first_number);

/// The place of each chosen column among the `names` of a later input, or names.size() if it lacks
/// one. Throws std::invalid_argument if a name fits two.
std::vector<std::size_t> match_by_name(std::span<const chosen_column> chosen,
                                       std::span<const std::string> names);

}  // namespace hashbound::detail
