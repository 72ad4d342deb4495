#pragma once

#include <memory>
#include <string>

#include "input/byte_source.hpp"

namespace hashbound::detail {

/// Turns text into UTF-8 without a byte-order mark. Its first bytes must be ahead() already.
///
/// `encoding` is a name for find_encoding(), "bytes" to convert and check nothing, or empty for
/// UTF-8. A mark in the text overrules it. Throws source_error, now or when reading, on what does
/// not fit, and std::invalid_argument for an unknown name.
std::unique_ptr<byte_source> decoded(std::unique_ptr<peekable_source> text,
                                     const std::string& encoding);

}  // namespace hashbound::detail
