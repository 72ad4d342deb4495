#pragma once

// Marks an argument, or after a member function its object, into which the result points. Clang
// then warns if that is a temporary and the result outlives it. GCC has no such attribute, and an
// overload for temporaries would also hit `if (open(path).find(key))`, which is sound.

#include <hashbound/core/detail/language.hpp>

#if __has_cpp_attribute(clang::lifetimebound)
#define HASHBOUND_LIFETIME_BOUND [[clang::lifetimebound]]
#else
#define HASHBOUND_LIFETIME_BOUND
#endif
