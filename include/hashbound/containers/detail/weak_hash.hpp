#pragma once

#include <string>

#include <hashbound/core/error.hpp>

namespace hashbound::detail {

[[noreturn, gnu::cold]] inline void throw_weak_hash(const char* container) {
  throw error{std::string{container} +
              ": too many different keys have equal hash values, so no seed can place them. "
              "Use a hash function that depends on the whole key, such as hashbound::hash"};
}

}  // namespace hashbound::detail
