#pragma once

#include <stdexcept>

namespace hashbound::detail {

inline void require_argument(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument{message};
}

}  // namespace hashbound::detail
