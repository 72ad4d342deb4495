#include "progress_bar.hpp"

#include <algorithm>
#include <string>

#include "console.hpp"
#include "platform/files.hpp"

namespace hashbound::cli {

progress_bar::progress_bar()
    : on_terminal_(detail::platform::is_terminal(detail::platform::standard_error)) {}

void progress_bar::show(std::string_view stage, std::optional<double> share) {
  using namespace std::chrono_literals;
  const std::scoped_lock lock{mutex_};
  if (!on_terminal_ || clock::now() < next_drawing_) return;
  next_drawing_ = clock::now() + 100ms;
  std::string line = '\r' + std::string{stage} + ' ';
  if (share) {
    constexpr std::size_t width = 30;
    const auto percent = static_cast<std::size_t>(std::min(*share, 1.0) * 100);
    const std::size_t filled = percent * width / 100;
    line += '[' + std::string(filled, '#') + std::string(width - filled, '-') + "] " +
            std::to_string(percent) + '%';
  } else {
    line += std::to_string((clock::now() - start_) / 1s) + " s";
  }
  print_to_stderr(line + "\x1b[K");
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
