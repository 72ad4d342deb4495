#pragma once

#include <memory>

#include "input/byte_source.hpp"
#include "input/signatures.hpp"

namespace hashbound::detail {

/// Unpacks all the members or frames of an archive. One that is cut off, damaged or followed by
/// anything else throws source_error.
std::unique_ptr<byte_source> decompressed(std::unique_ptr<peekable_source> archive,
                                          compression kind);

}  // namespace hashbound::detail
