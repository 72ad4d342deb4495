#pragma once

// Reading a mapped file that someone has cut short raises SIGBUS, which would end the interpreter.
// For guarded files, the signal's handler puts zeros in place of the lost pages and marks the file.
// The library stays within its files whatever they hold, so the call ends, and then raises.
//
// Other code, above all Python's faulthandler, can displace the handler at any time, and only a
// system call tells. Every open and every batch makes one. A single lookup is too short for that.

#include <atomic>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "support.hpp"

namespace hashbound::python {

struct guarded_range;

/// Keeps the handler in front of all others. Use it with the GIL.
class page_handler {
 public:
  /// Call it once, before the rest.
  static void find_faulthandler();

  static void install() noexcept;

  /// Installs it if faulthandler was switched or the handler gave way, and once in a while.
  [[gnu::always_inline]] static void refresh() noexcept {
    if (--calls_left == 0 || faulthandler_state() != known_state.load(std::memory_order_relaxed))
        [[unlikely]] {
      install();
    }
  }

 private:
  /// True or False, which live for ever.
  [[gnu::always_inline]] static const PyObject* faulthandler_state() noexcept {
    PyObject* state = is_enabled(faulthandler, nullptr);
    Py_DECREF(state);
    return state;
  }

  static inline PyObject* faulthandler = nullptr;
  static inline PyCFunction is_enabled = nullptr;
  static inline std::atomic<const PyObject*> known_state = nullptr;
  static inline unsigned calls_left = 1;
};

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

  /// Call one of these with the GIL, before the files are read.
  void before_batch() const noexcept {
    if (!ranges_.empty()) page_handler::install();
  }
  void before_lookup() const noexcept {
    if (!ranges_.empty()) page_handler::refresh();
  }

  /// Throws io_error if a page was lost.
  void check() const;

  /// Returns read(), unless a page was lost: that also explains any error of its own.
  template <class Read>
  auto checked(const Read& read) const try {  // NOLINT(modernize-use-nodiscard): it may be void.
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
