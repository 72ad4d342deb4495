#pragma once

#include <string>
#include <string_view>

namespace hashbound::detail {

/// An encoding, as iconv can read it.
struct known_encoding {
  /// iconv's name for it, in lower case.
  std::string name;
  /// Pairs of characters in UTF-8: one that iconv gives, and the one that is meant.
  std::string_view corrections;
};

/// A name that iconv knows means what it does there. Failing that, the name of one of Python's
/// standard codecs means what it does in Python. Throws std::invalid_argument for any other.
known_encoding find_encoding(const std::string& lower_case_name);

}  // namespace hashbound::detail
