#pragma once

// What every function of the C interface does at the boundary: it checks pointers, and turns
// exceptions into codes.

#include <hashbound/hashbound.h>

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

namespace hashbound::c {

/// Notes the exception that is being handled for hashbound_last_error(), and returns its code.
[[gnu::cold]] int report_exception() noexcept;

template <class Work>
int guarded(const Work& work) noexcept try {
  return work();
} catch (...) {
  return report_exception();
}

/// Throws std::invalid_argument for null.
template <class T>
T* required(T* pointer, const char* name) {
  if (pointer == nullptr) throw std::invalid_argument{std::string{name} + " is null"};
  return pointer;
}

inline std::string_view bytes_at(const void* data, std::size_t size, const char* name) {
  if (size == 0) return "";
  return {static_cast<const char*>(required(data, name)), size};
}

/// Sets *out to a new object that holds make().
template <class Object, class Make>
int create(Object** out, const Make& make) noexcept {
  return guarded([&] {
    *required(out, "out") = nullptr;
    *out = new Object{make()};  // NOLINT(bugprone-unhandled-exception-at-new): guarded() does.
    return 0;
  });
}

}  // namespace hashbound::c
