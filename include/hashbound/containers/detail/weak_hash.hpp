#pragma once

#include <string>

#include <hashbound/core/detail/fail.hpp>
#include <hashbound/core/error.hpp>

namespace hashbound::detail {

/// `own_hash` tells whether the container's hash is hashbound::hash.
[[noreturn, gnu::cold]] inline void refuse_weak_hash(const char* container, bool own_hash) {
  const char* const advice =
      own_hash ? "hashbound::hash sees only a class's hash_fields, or else its std::hash or its "
                 "elements. Pass a hash function that tells unequal keys apart, or give"
               : "Make the container's hash function tell unequal keys apart. Or, if keys are "
                 "compared with ==, replace it with hashbound::hash, and give";
  fail<error>(std::string{container} +
              ": too many different keys have equal hash values, so no seed can place them. " +
              advice +
              " each class of yours in the key a hash_fields that returns all that is compared, as "
              "in `auto hash_fields(const point& p) { return std::tie(p.x, p.y); }`, in the "
              "namespace of that class. Leave out keys that hold a NaN, which equals nothing");
}

}  // namespace hashbound::detail
