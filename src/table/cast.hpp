#pragma once

#include <string_view>

#include "table/column.hpp"

namespace hashbound::detail {

/// What becomes of a value that the new type cannot hold exactly.
enum class if_beyond {
  refuse,
  /// For keys that are looked up: no key of that type equals it.
  make_null,
};

/// The same values in another type, which is no categorical. No value changes. Text is parsed, and
/// becomes a null if it is empty and the type is neither text nor bytes. A NaN becomes a null
/// integer. `name` is the column's, for errors.
///
/// Throws type_mismatch or cell_error.
column cast(const column& cells, const column_type& type, if_beyond rule, std::string_view name);

}  // namespace hashbound::detail
