#pragma once

#include "table/column_survey.hpp"
#include "table/row_codings.hpp"

namespace hashbound::detail {

/// The codings with which a file of these cells is likely to be smallest. That is a heuristic.
/// The dictionaries leave room for the `schema` in what one lookup may read.
row_codings choose_codings(table_facts facts, const cell_layout& layout,
                           const table_section& schema);

}  // namespace hashbound::detail
