#include <sys/ioctl.h>

#include <clocale>
#include <cwchar>

#ifdef __APPLE__
#include <xlocale.h>
#endif

#include "platform/terminal.hpp"

namespace hashbound::detail::platform {
namespace {

/// Null if the system has none.
locale_t unicode_locale() noexcept {
  auto* const neutral = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return neutral != nullptr ? neutral : newlocale(LC_CTYPE_MASK, "en_US.UTF-8", nullptr);
}

}  // namespace

std::size_t terminal_width(char32_t character) noexcept {
  // The process's own locale may know only ASCII, and is not ours to change.
  static auto* const unicode = unicode_locale();
  if (unicode == nullptr) return 1;
  auto* const before = uselocale(unicode);
  const int width = wcwidth(static_cast<wchar_t>(character));
  uselocale(before);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

std::size_t terminal_columns(handle terminal) noexcept {
  winsize size{};
  return ioctl(terminal, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

}  // namespace hashbound::detail::platform
