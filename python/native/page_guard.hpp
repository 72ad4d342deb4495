#pragma once

// Reading a mapped file that someone has cut short raises SIGBUS, which would end the interpreter.
// For guarded files, the signal's handler puts zeros in place of the lost pages and marks the file.
// The library stays within its files whatever they hold, so the call ends, and then raises.

#include <atomic>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace hashbound::python {

struct guarded_range;

/// Make and destroy it with the GIL, and destroy it before the files are unmapped.
class page_guard {
 public:
  page_guard(const std::vector<std::string_view>& files, std::string name);
  page_guard(const page_guard&) = delete;
  page_guard& operator=(const page_guard&) = delete;
  ~page_guard();

  [[nodiscard]] bool has_lost() const noexcept {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    return lost_.load(std::memory_order_relaxed);
  }

  /// Throws io_error if a page was lost.
  void check() const;

  /// Returns read(), unless a page was lost: that also explains any error of its own.
  template <class Read>
  auto checked(const Read& read) const try {
    if constexpr (std::is_void_v<decltype(read())>) {
      read();
      check();
    } else {
      auto result = read();
      check();
      return result;
    }
  } catch (const std::runtime_error&) {
    check();
    throw;
  }

 private:
  std::atomic<bool> lost_ = false;
  std::vector<guarded_range*> ranges_;
  std::string name_;
};

}  // namespace hashbound::python
