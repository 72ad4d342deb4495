#include "progress_bar.hpp"

#include <string>

#include "console.hpp"
#include "input/progress_line.hpp"
#include "platform/files.hpp"
#include "platform/terminal.hpp"

namespace hashbound::cli {

progress_bar::progress_bar()
    : on_terminal_(detail::platform::is_terminal(detail::platform::standard_error)) {}

void progress_bar::show(std::string_view stage, std::optional<double> share) {
  using namespace std::chrono_literals;
  const std::scoped_lock lock{mutex_};
  if (!on_terminal_ || clock::now() < next_drawing_) return;
  next_drawing_ = clock::now() + 100ms;
  const std::size_t columns = detail::platform::terminal_columns(detail::platform::standard_error);
  print_to_stderr('\r' + detail::progress_line(stage, share, clock::now() - start_, columns) +
                  "\x1b[K");
  visible_ = true;
}

void progress_bar::warn(const std::string& message) {
  const std::scoped_lock lock{mutex_};
  clear();
  tell("warning: " + message);
}

void progress_bar::clear() noexcept {
  const std::scoped_lock lock{mutex_};
  if (visible_) print_to_stderr("\r\x1b[K");
  visible_ = false;
}

}  // namespace hashbound::cli
