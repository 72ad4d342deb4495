#include <clocale>
#include <cwchar>

#include "platform/terminal.hpp"

namespace hashbound::detail::platform {

std::size_t terminal_width(char32_t character) noexcept {
  // The process's own locale may know only ASCII, and is not ours to change.
  static auto* const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (unicode == nullptr) return 1;
  auto* const before = uselocale(unicode);
  const int width = wcwidth(static_cast<wchar_t>(character));
  uselocale(before);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

}  // namespace hashbound::detail::platform
