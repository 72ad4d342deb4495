#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace hashbound::cli {

/// One line on standard error, if that is a terminal. It leaves no trace. Threads may share it.
class progress_bar {
 public:
  progress_bar();
  progress_bar(const progress_bar&) = delete;
  progress_bar& operator=(const progress_bar&) = delete;
  progress_bar(progress_bar&&) = delete;
  progress_bar& operator=(progress_bar&&) = delete;
  ~progress_bar() { clear(); }

  /// Draws at most ten times a second. Without a share, it shows the time spent.
  void show(std::string_view stage, std::optional<double> share);
  /// Calls show().
  auto reporter() {
    return [this](std::string_view stage, std::optional<double> share) { show(stage, share); };
  }
  void clear() noexcept;
  /// Tells a warning, on a line of its own.
  void warn(const std::string& message);

 private:
  using clock = std::chrono::steady_clock;

  std::recursive_mutex mutex_;
  bool on_terminal_;
  bool visible_ = false;
  clock::time_point start_ = clock::now();
  clock::time_point next_drawing_ = start_;
};

}  // namespace hashbound::cli
