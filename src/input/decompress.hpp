#pragma once

#include <memory>

#include "input/byte_source.hpp"
#include "input/signatures.hpp"

namespace hashbound::detail {

/// Unpacks all the members or frames of an archive. One that is cut off, damaged or followed by
/// anything else throws source_error. So does a zstd frame that needs a dictionary, or that fills a
/// window of over 128 MiB with half of the memory that the process may use.
std::unique_ptr<byte_source> decompressed(std::unique_ptr<peekable_source> archive,
                                          compression kind);

}  // namespace hashbound::detail
