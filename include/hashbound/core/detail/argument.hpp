#pragma once

#include <stdexcept>

#include <hashbound/core/detail/fail.hpp>

namespace hashbound::detail {

inline void require_argument(bool holds, const char* message) {
  if (!holds) fail<std::invalid_argument>(message);
}

}  // namespace hashbound::detail
