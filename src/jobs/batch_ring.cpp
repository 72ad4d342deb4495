#include "jobs/batch_ring.hpp"

#include <exception>
#include <utility>

namespace hashbound::detail {

batch_ring::batch_ring(unsigned threads, step prepare, step finish)
    : prepare_(std::move(prepare)), finish_(std::move(finish)), is_prepared_(slots_for(threads)) {
  try {
    while (helpers_.size() + 1 < threads) helpers_.emplace_back([this] { help(); });
  } catch (const std::exception&) {
    // The system grants no more threads. Those that run take all the batches.
  }
}

batch_ring::~batch_ring() {
  {
    const std::scoped_lock lock{mutex_};
    is_closing_ = true;
  }
  has_work_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

std::size_t batch_ring::submit() {
  {
    const std::scoped_lock lock{mutex_};
    ++submitted_;
  }
  has_work_.notify_one();
  finish_until(is_prepared_.size() - 1);
  return submitted_ % is_prepared_.size();
}

void batch_ring::finish_until(std::uint64_t unfinished) {
  std::unique_lock lock{mutex_};
  while (true) {
    const std::size_t oldest = finished_ % is_prepared_.size();
    if (is_prepared_[oldest]) {
      is_prepared_[oldest] = false;
      ++finished_;
      lock.unlock();
      finish_(oldest);
      lock.lock();
    } else if (submitted_ - finished_ <= unfinished) {
      return;
    } else if (started_ != submitted_) {
      prepare_next(lock);
    } else {
      has_result_.wait(lock, [&] { return static_cast<bool>(is_prepared_[oldest]); });
    }
  }
}

void batch_ring::prepare_next(std::unique_lock<std::mutex>& lock) {
  const std::size_t slot = started_++ % is_prepared_.size();
  lock.unlock();
  prepare_(slot);
  lock.lock();
  is_prepared_[slot] = true;
}

void batch_ring::help() {
  std::unique_lock lock{mutex_};
  while (true) {
    has_work_.wait(lock, [this] { return is_closing_ || started_ != submitted_; });
    if (is_closing_) return;
    prepare_next(lock);
    has_result_.notify_one();
  }
}

}  // namespace hashbound::detail
