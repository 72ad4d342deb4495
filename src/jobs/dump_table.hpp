#pragma once

#include <functional>
#include <string_view>

#include "jobs/dump.hpp"
#include "table/stored_table.hpp"

namespace hashbound::detail {

/// Verifies a table, and calls write(bytes) with all its rows: as CSV unless the options say JSON
/// Lines or cdb text. Where the format cannot hold them, throws hashbound::error before it writes
/// anything.
void dump_table(const stored_table& table, const dump_options& options,
                const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
