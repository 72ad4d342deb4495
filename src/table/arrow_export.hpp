#pragma once

#include "table/arrow_abi.hpp"
#include "table/column.hpp"

namespace hashbound::detail {

/// A stream of the chunks, which share its memory. They must be as column_builder made them.
arrow_stream export_stream(chunked_column chunks);

}  // namespace hashbound::detail
