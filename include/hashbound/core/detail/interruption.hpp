#pragma once

// Lets a host, such as Python, stop long work. Long loops call check_interruption().

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>
#include <utility>

#include <hashbound/core/detail/fail.hpp>

namespace hashbound::detail {

struct interrupted : std::exception {};

/// While this lives, the work of its thread, and of the helpers that parallel_for starts for it,
/// throws `interrupted` soon after `wanted` has returned true. Scopes nest.
class interruption {
 public:
  static constexpr std::chrono::milliseconds period{50};

  /// `wanted` is asked at most once a period, and only on this thread. It must not throw.
  explicit interruption(std::function<bool()> wanted)
      : wanted_(std::move(wanted)), outer_(std::exchange(current(), this)) {}
  interruption(const interruption&) = delete;
  interruption& operator=(const interruption&) = delete;
  ~interruption() { current() = outer_; }

  /// The calling thread's, or null.
  static interruption*& current() noexcept {
    thread_local interruption* innermost = nullptr;
    return innermost;
  }

  bool is_wanted() noexcept {
    if (stopped_ || (outer_ != nullptr && outer_->is_wanted())) return true;
    if (std::this_thread::get_id() != owner_ || clock::now() - asked_ < period) return false;
    stopped_ = wanted_();
    asked_ = clock::now();
    return stopped_;
  }

 private:
  using clock = std::chrono::steady_clock;

  std::function<bool()> wanted_;
  interruption* outer_;
  std::thread::id owner_ = std::this_thread::get_id();
  clock::time_point asked_ = clock::now();
  std::atomic<bool> stopped_ = false;
};

/// Reads the clock, so call it once for some microseconds of work or more.
inline void check_interruption() {
  interruption* scope = interruption::current();
  if (scope != nullptr && scope->is_wanted()) fail<interrupted>();
}

}  // namespace hashbound::detail
