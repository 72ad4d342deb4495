#include "core/real_text.hpp"

// libc++ reads such numbers only from version 20, and Apple's only on macOS 26. fast_float is what
// GCC's library has inside.
#ifdef _LIBCPP_VERSION
#include <fast_float/fast_float.h>
#endif

namespace hashbound::detail {
namespace {

template <class Real>
std::from_chars_result real_from(std::string_view text, Real& value) noexcept {
#ifdef _LIBCPP_VERSION
  Real read = 0;  // Unlike the standard, fast_float also stores what is out of range.
  const auto [end, status] = fast_float::from_chars(text.data(), text.data() + text.size(), read);
  if (status == std::errc{}) value = read;
  return {end, status};
#else
  return std::from_chars(text.data(), text.data() + text.size(), value);
#endif
}

}  // namespace

std::from_chars_result read_real(std::string_view text, double& value) noexcept {
  return real_from(text, value);
}

std::from_chars_result read_real(std::string_view text, float& value) noexcept {
  return real_from(text, value);
}

}  // namespace hashbound::detail
