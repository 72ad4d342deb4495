#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <future>
#include <mutex>
#include <system_error>
#include <vector>

#include <hashbound/core/detail/interruption.hpp>

#include "platform/process.hpp"

namespace hashbound::detail {

unsigned thread_count(unsigned requested) {
  constexpr unsigned most_useful = 1024;
  return std::min(requested != 0 ? requested : platform::usable_processors(), most_useful);
}

void parallel_for(std::size_t tasks, unsigned threads,
                  const std::function<void(std::size_t, unsigned)>& work) {
  std::atomic<std::size_t> next_task = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  std::size_t failed_task = tasks;
  interruption* const scope = interruption::current();
  const auto run = [&](unsigned worker) {
    interruption::current() = scope;
    for (std::size_t task = next_task++; task < tasks; task = next_task++) {
      try {
        work(task, worker);
        check_interruption();
      } catch (...) {
        next_task = tasks;
        const std::scoped_lock lock{failure_mutex};
        if (task < failed_task) {
          failed_task = task;
          failure = std::current_exception();
        }
      }
    }
  };
  {
    std::vector<std::future<void>> helpers;
    try {
      for (unsigned worker = 1; worker < threads && worker < tasks; ++worker) {
        helpers.push_back(std::async(std::launch::async, run, worker));
      }
    } catch (const std::system_error&) {
      // The system grants no more threads. Those that run take all the tasks.
    }
    run(0);
    // Only this thread can ask the host, so it goes on asking for the helpers.
    for (const std::future<void>& helper : helpers) {
      while (scope != nullptr &&
             helper.wait_for(interruption::period) != std::future_status::ready) {
        scope->is_wanted();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
  check_interruption();
}

void parallel_in_order(std::size_t tasks, unsigned threads,
                       const std::function<std::function<void()>(std::size_t, unsigned)>& work) {
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t turn = 0;
  bool failed = false;
  parallel_for(tasks, threads, [&](std::size_t task, unsigned worker) {
    std::unique_lock lock{mutex, std::defer_lock};
    try {
      const std::function<void()> last_step = work(task, worker);
      lock.lock();
      changed.wait(lock, [&] { return turn == task || failed; });
      if (!failed) last_step();
      ++turn;
      changed.notify_all();
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      failed = true;
      changed.notify_all();
      throw;
    }
  });
}

}  // namespace hashbound::detail
