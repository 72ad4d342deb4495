#pragma once

#include <cstdio>
#include <cstdlib>
#include <utility>

#include <hashbound/core/detail/language.hpp>

namespace hashbound::detail {

/// Throws an Error or, under -fno-exceptions, prints its message and aborts. Headers throw only
/// through this.
template <class Error, class... Arguments>
[[noreturn, gnu::cold, gnu::noinline]] void fail(Arguments&&... arguments) {
#if defined(__cpp_exceptions)
  throw Error{std::forward<Arguments>(arguments)...};
#else
  (void)std::fprintf(stderr, "hashbound: %s\n",
                     Error{std::forward<Arguments>(arguments)...}.what());
  std::abort();
#endif
}

}  // namespace hashbound::detail
