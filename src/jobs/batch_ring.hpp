#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace hashbound::detail {

/// Shares out the work on a stream of batches, which live in a ring of slots. The thread that owns
/// the ring fills a slot, any thread prepares it, and the owner finishes the slots in their order.
/// Instead of waiting for a free slot, the owner prepares one too.
class batch_ring {
 public:
  using step = std::function<void(std::size_t slot)>;

  static std::size_t slots_for(unsigned threads) noexcept { return 4 * std::size_t{threads} - 3; }

  /// `threads` counts the owner. `prepare` must not throw. After `finish` has thrown, the ring can
  /// only be destroyed.
  batch_ring(unsigned threads, step prepare, step finish);
  batch_ring(const batch_ring&) = delete;
  batch_ring& operator=(const batch_ring&) = delete;
  batch_ring(batch_ring&&) = delete;
  batch_ring& operator=(batch_ring&&) = delete;
  ~batch_ring();

  /// Hands in the slot that was being filled, which at first is 0, and returns the next to fill.
  std::size_t submit();
  /// Finishes all that was handed in.
  void drain() { finish_until(0); }

 private:
  void finish_until(std::uint64_t unfinished);
  void prepare_next(std::unique_lock<std::mutex>& lock);
  void help();

  step prepare_;
  step finish_;
  std::mutex mutex_;
  std::condition_variable has_work_;
  std::condition_variable has_result_;
  std::vector<bool> is_prepared_;
  std::uint64_t submitted_ = 0;
  std::uint64_t started_ = 0;
  std::uint64_t finished_ = 0;
  bool is_closing_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace hashbound::detail
