#pragma once

#include <filesystem>
#include <functional>

#include "core/file.hpp"

namespace hashbound::detail {

/// Makes the updates of one file or folder take turns. It leaves nothing on the disk, and ends with
/// the process. Readers never wait for it.
class update_lock {
 public:
  /// Waits for its turn, and calls `on_waiting` once if it has to. Throws io_error.
  update_lock(const std::filesystem::path& path, const std::function<void()>& on_waiting);
  update_lock(const update_lock&) = delete;
  update_lock& operator=(const update_lock&) = delete;
  update_lock(update_lock&&) = delete;
  update_lock& operator=(update_lock&&) = delete;
  /// A child that was forked meanwhile must not keep it.
  ~update_lock() { platform::unlock(held_.descriptor()); }

 private:
  file held_;
};

}  // namespace hashbound::detail
