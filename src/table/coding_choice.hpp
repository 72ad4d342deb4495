#pragma once

#include "table/column_survey.hpp"
#include "table/row_codings.hpp"

namespace hashbound::detail {

/// The codings with which a file of these cells is likely to be smallest. That is a heuristic.
row_codings choose_codings(table_facts facts, const cell_layout& layout);

}  // namespace hashbound::detail
