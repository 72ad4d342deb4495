#include "dictionary/update_lock.hpp"

#include <thread>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

namespace hashbound::detail {

update_lock::update_lock(const std::filesystem::path& path,
                         const std::function<void()>& on_waiting) {
  // It asks again and again, since a thread that sleeps on the lock need not get a signal.
  for (bool has_waited = false;;) {
    held_ = file::open_for_reading(path, platform::opening::at_once);
    const std::error_code failure = platform::try_to_lock(held_.descriptor());
    if (failure == std::errc::operation_would_block) {
      if (!std::exchange(has_waited, true) && on_waiting) on_waiting();
      check_interruption();
      std::this_thread::sleep_for(std::chrono::milliseconds{10});
      continue;
    }
    throw_if_failed(path.native(), "lock", failure);
    // The update before this one may have put another file in its place.
    const auto [named, is_gone] = platform::status_of(path);
    if (!is_gone && named.is_same_file(platform::status_of(held_.descriptor()).value)) return;
  }
}

}  // namespace hashbound::detail
