#pragma once

#include <string>

namespace hashbound::detail {

enum class output_kind { dictionary, perfect_hash, npy, table, neighbour_index };

/// Throws std::invalid_argument if a file is at `path` that we recognise as data of another kind:
/// by its first bytes, by its name, or as text. Callers leave this out when the user insists.
void refuse_replacing_other_data(const std::string& path, output_kind kind);

}  // namespace hashbound::detail
