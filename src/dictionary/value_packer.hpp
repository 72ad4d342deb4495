#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "dictionary/table_section.hpp"

namespace hashbound::detail {

/// Turns a table's values into those of a compressed file. It removes the first row from a value,
/// and returns it as that file holds it, which is valid until the next call. One thread at a time
/// may use it. Throws format_error.
using value_packer = std::function<std::string_view(std::string_view& value)>;

/// How one file is compressed.
struct file_packing {
  table_section codings;
  std::function<value_packer()> make_packer;
};

/// Appends all rows of a value to `target`.
inline void pack_whole(const value_packer& packer, std::string_view value, std::string& target) {
  do {
    target += packer(value);
  } while (!value.empty());
}

}  // namespace hashbound::detail
