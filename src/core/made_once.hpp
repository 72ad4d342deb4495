#pragma once

#include <atomic>
#include <memory>
#include <utility>

namespace hashbound::detail {

/// A value that is made when it is first needed. Threads may race to make it, and all get the one
/// that was done first. No lock guards it, so that a child which was forked meanwhile goes on.
template <class T>
class made_once {
 public:
  made_once() = default;
  made_once(const made_once&) = delete;
  made_once& operator=(const made_once&) = delete;
  made_once(made_once&&) = delete;
  made_once& operator=(made_once&&) = delete;
  ~made_once() { delete made_.load(); }

  /// Null until it is made.
  [[nodiscard]] const T* get() const noexcept { return made_.load(std::memory_order_acquire); }

  /// Returns the value that stays, which is this one unless another came first.
  const T& offer(T value) const {
    auto own = std::make_unique<const T>(std::move(value));
    const T* earlier = nullptr;
    return made_.compare_exchange_strong(earlier, own.get()) ? *own.release() : *earlier;
  }

 private:
  mutable std::atomic<const T*> made_ = nullptr;
};

}  // namespace hashbound::detail
