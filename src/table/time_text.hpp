#pragma once

// Dates and timestamps as ISO 8601 writes them, in the Gregorian calendar for all years.

#include <string>
#include <string_view>

#include "table/cell_numbers.hpp"
#include "table/cell_text.hpp"

namespace hashbound::detail {

/// A timestamp with a zone is written in UTC, with a Z.
void append_time(std::string& text, const column_type& type, std::string_view cell);

/// A time has an offset from UTC if the type has a zone, and only then; in the zone UTC it may go
/// without. `cell` has room for the type's width.
fit parse_time(const column_type& type, std::string_view text, char* cell);

/// Writes the cell of a moment that is given in ticks, of which a day has `ticks_in_day`.
fit put_moment(const column_type& type, int128 ticks, std::int64_t ticks_in_day, char* cell);

}  // namespace hashbound::detail
