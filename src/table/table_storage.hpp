#pragma once

#include <optional>
#include <string>

namespace hashbound::detail {

/// What makes a table's file smaller.
struct table_storage {
  /// Takes what the user has asked for. Throws std::invalid_argument, whose message has these two
  /// names for them.
  static table_storage of(bool compress, bool drop_keys, std::optional<double> delta,
                          const std::string& drop_name = "drop_keys",
                          const std::string& delta_name = "delta");

  bool compress = false;
  /// Unless it is 0, the keys are dropped.
  unsigned fingerprint_bits = 0;
};

}  // namespace hashbound::detail
