#pragma once

#include <string>

#include "dictionary/value_packer.hpp"
#include "table/row_codings.hpp"

namespace hashbound::detail {

/// What writes plain rows of this layout with these codings. Errors call the table `name`.
file_packing packing_for(const cell_layout& layout, const row_codings& codings,
                         const std::string& name);

}  // namespace hashbound::detail
