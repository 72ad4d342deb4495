// Preloaded into the tool, this makes the first fsync fail. As after a lost write, later ones pass.

#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int file) {
  static std::atomic<bool> has_failed{false};
  if (has_failed.exchange(true)) return static_cast<int>(syscall(SYS_fsync, file));
  errno = EIO;
  return -1;
}
