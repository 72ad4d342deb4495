// files.hpp, memory.hpp and process.hpp for Linux.

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <thread>

#include "platform/control_groups.hpp"
#include "platform/files.hpp"
#include "platform/memory.hpp"
#include "platform/process.hpp"

namespace hashbound::detail::platform {
namespace {

std::error_code failure_if(bool failed) noexcept {
  return failed ? std::error_code{errno, std::generic_category()} : std::error_code{};
}

/// Of a call that returns a negative number when it fails.
template <class T>
result<T> result_of(T returned) noexcept {
  return {returned, failure_if(returned < 0)};
}

result<file_status> status_from(int returned, const struct stat& status) noexcept {
  if (returned != 0) return {{}, failure_if(true)};
  file_kind kind = file_kind::other;
  if (S_ISREG(status.st_mode)) kind = file_kind::regular;
  if (S_ISDIR(status.st_mode)) kind = file_kind::folder;
  if (S_ISFIFO(status.st_mode)) kind = file_kind::pipe;
  const std::uint64_t written = static_cast<std::uint64_t>(status.st_mtim.tv_sec) * 1'000'000'000 +
                                static_cast<std::uint64_t>(status.st_mtim.tv_nsec);
  return {{kind, static_cast<std::uint64_t>(status.st_size), status.st_dev, status.st_ino, written},
          {}};
}

bool wait_for(handle file, short event, int milliseconds) noexcept {
  pollfd wanted{file, event, 0};
  return poll(&wanted, 1, milliseconds) > 0;
}

/// Repeats pread or pwrite until all the bytes have moved.
template <class Call, class Byte>
std::error_code move_all(Call call, handle file, std::uint64_t offset,
                         std::span<Byte> bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t count = call(file, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return {count == 0 ? EIO : errno, std::generic_category()};
    offset += static_cast<std::size_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
  return {};
}

/// The only path by which an unprivileged process can link a nameless file.
std::string path_of(handle file) { return "/proc/self/fd/" + std::to_string(file); }

std::atomic<void (*)()> lost_page_report = nullptr;
std::atomic<void (*)()> last_clean_up = nullptr;

void clean_up_and_stop(int signal) {
  last_clean_up.load()();
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

}  // namespace

result<file_status> status_of(handle file) noexcept {
  struct stat status {};
  return status_from(fstat(file, &status), status);
}

result<file_status> status_of(const std::filesystem::path& path) noexcept {
  struct stat status {};
  return status_from(stat(path.c_str(), &status), status);
}

result<file_status> status_of_name(const std::filesystem::path& path) noexcept {
  struct stat status {};
  return status_from(lstat(path.c_str(), &status), status);
}

bool means_absent(std::error_code failure) noexcept {
  // NFS calls a file that another machine has just removed stale.
  return failure.value() == ENOENT || failure.value() == ESTALE;
}

bool is_terminal(handle file) noexcept { return isatty(file) != 0; }

result<handle> open_for_reading(const std::filesystem::path& path, opening how) noexcept {
  return result_of(open(path.c_str(), O_RDONLY | O_CLOEXEC |
                                          (how == opening::at_once ? O_NONBLOCK : 0) |
                                          (how == opening::folder ? O_DIRECTORY : 0)));
}

result<handle> duplicate(handle file) noexcept {
  return result_of(fcntl(file, F_DUPFD_CLOEXEC, standard_error + 1));
}

void close_handle(handle file) noexcept { close(file); }

bool wait_for_input(handle file, std::chrono::milliseconds patience) noexcept {
  return wait_for(file, POLLIN, static_cast<int>(patience.count()));
}

result<std::size_t> read_some(handle file, std::span<char> buffer) noexcept {
  const ssize_t count = read(file, buffer.data(), buffer.size());
  if (count >= 0) return {static_cast<std::size_t>(count), {}};
  if (errno != EAGAIN) return {0, failure_if(true)};
  wait_for(file, POLLIN, -1);  // Whoever shares the pipe has made it non-blocking.
  return {0, std::make_error_code(std::errc::interrupted)};
}

std::error_code read_at(handle file, std::uint64_t offset, std::span<char> buffer) noexcept {
  return move_all(pread, file, offset, buffer);
}

bool read_cached(handle file, std::uint64_t offset, std::span<char> buffer) noexcept {
  const iovec target{buffer.data(), buffer.size()};
  return preadv2(file, &target, 1, static_cast<off_t>(offset), RWF_NOWAIT) ==
         static_cast<ssize_t>(buffer.size());
}

std::error_code write_at(handle file, std::uint64_t offset, std::string_view bytes) noexcept {
  return move_all(pwrite, file, offset, std::span{bytes});
}

std::error_code write_all(handle file, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t count = write(file, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EAGAIN) {  // The parent has made the pipe non-blocking.
      wait_for(file, POLLOUT, -1);
    } else if (errno != EINTR) {
      return failure_if(true);
    }
  }
  return {};
}

result<std::int64_t> position_of(handle file) noexcept {
  return result_of<std::int64_t>(lseek(file, 0, SEEK_CUR));
}

std::error_code set_position(handle file, std::int64_t offset) noexcept {
  return failure_if(lseek(file, offset, SEEK_SET) < 0);
}

void start_writing_out(handle file, std::uint64_t offset, std::size_t bytes) noexcept {
  sync_file_range(file, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  SYNC_FILE_RANGE_WRITE);
}

std::error_code sync_file(handle file) noexcept { return failure_if(fsync(file) != 0); }

std::error_code sync_folder(handle folder) noexcept {
  // Some file systems cannot sync a folder, and say so with EINVAL.
  return failure_if(fsync(folder) != 0 && errno != EINVAL);
}

std::error_code lock_exclusively(handle file) noexcept {
  return failure_if(flock(file, LOCK_EX) != 0);
}

std::error_code try_to_lock(handle file) noexcept {
  return failure_if(flock(file, LOCK_EX | LOCK_NB) != 0);
}

void unlock(handle file) noexcept { flock(file, LOCK_UN); }

void copy_access(const std::filesystem::path& model, handle file) {
  struct stat status {};
  if (stat(model.c_str(), &status) != 0) return;
  if (fchown(file, status.st_uid, status.st_gid) != 0) {
    [[maybe_unused]] const int ignored = fchown(file, static_cast<uid_t>(-1), status.st_gid);
  }
  fchmod(file, status.st_mode & 0777);
  // With a list, the group's bits are only its mask: alone, they would let the whole group in.
  const char* attribute = "system.posix_acl_access";
  std::string list(65536, '\0');
  const ssize_t size = getxattr(model.c_str(), attribute, list.data(), list.size());
  if (size <= 0) {
    fremovexattr(file, attribute);
  } else if (fsetxattr(file, attribute, list.data(), static_cast<std::size_t>(size), 0) != 0) {
    fchmod(file, status.st_mode & 0707);
  }
}

handle create_nameless(handle folder) {
  const handle file = openat(folder, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
  if (file < 0) return no_handle;
  if (access(path_of(file).c_str(), F_OK) == 0) return file;
  close(file);
  return no_handle;
}

std::error_code give_name(handle nameless, handle folder, const std::string& name) {
  const std::string path = path_of(nameless);
  return failure_if(linkat(AT_FDCWD, path.c_str(), folder, name.c_str(), AT_SYMLINK_FOLLOW) != 0);
}

result<handle> create_named(handle folder, const std::string& name) noexcept {
  return result_of(openat(folder, name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
}

result<handle> create_temporary() {
  std::error_code failure;
  std::string name = std::filesystem::temp_directory_path(failure) / "hashbound-XXXXXX";
  if (failure) return {no_handle, {failure.value(), std::generic_category()}};
  const result<handle> created = result_of(mkostemp(name.data(), O_CLOEXEC));
  if (!created.failure) unlink(name.c_str());
  return created;
}

std::error_code create_folder(const std::filesystem::path& path) noexcept {
  return failure_if(mkdir(path.c_str(), 0777) != 0);
}

std::error_code rename_within(handle folder, const std::string& from,
                              const std::string& to) noexcept {
  return failure_if(renameat(folder, from.c_str(), folder, to.c_str()) != 0);
}

void remove_name(handle folder, const std::string& name) noexcept {
  unlinkat(folder, name.c_str(), 0);
}

result<void*> map_for_reading(handle file, std::size_t bytes) noexcept {
  void* start = mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file, 0);
  return {start, failure_if(start == MAP_FAILED)};
}

void* map_memory(std::size_t bytes) noexcept {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return start == MAP_FAILED ? nullptr : start;
}

void unmap(void* start, std::size_t bytes) noexcept { munmap(start, bytes); }

std::uint64_t page_faults() noexcept {
  rusage used{};
  getrusage(RUSAGE_THREAD, &used);
  return static_cast<std::uint64_t>(used.ru_minflt + used.ru_majflt);
}

std::uint64_t memory_limit() {
  auto limit = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit granted{};
    if (getrlimit(resource, &granted) == 0)
      limit = std::min<std::uint64_t>(limit, granted.rlim_cur);
  }
  return std::min(limit, memory_quota().value_or(limit));
}

unsigned usable_processors() {
  // Read once, since a small batch of work takes less time than these files do.
  static const std::optional<std::uint64_t> granted = processor_quota();
  cpu_set_t allowed;
  const unsigned present = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                               ? static_cast<unsigned>(CPU_COUNT(&allowed))
                               : std::max(std::thread::hardware_concurrency(), 1U);
  return static_cast<unsigned>(std::min<std::uint64_t>(present, granted.value_or(present)));
}

void with_signals_deferred(const std::function<void()>& work) {
  sigset_t all;
  sigfillset(&all);
  sigset_t before;
  pthread_sigmask(SIG_BLOCK, &all, &before);
  const auto restore = [](const sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); };
  const std::unique_ptr<sigset_t, decltype(restore)> restorer{&before, restore};
  work();
}

void occupy_closed_streams() noexcept {
  // The stand-ins are opened the wrong way round.
  for (const handle stream : {standard_input, standard_output, standard_error}) {
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == standard_input ? O_WRONLY : O_RDONLY);
  }
}

void survive_oversized_writes() noexcept { static_cast<void>(std::signal(SIGXFSZ, SIG_IGN)); }

void on_lost_page(void (*report)()) noexcept {
  lost_page_report = report;
  static_cast<void>(std::signal(SIGBUS, [](int /*signal*/) { lost_page_report.load()(); }));
}

void before_stopping(void (*clean_up)()) noexcept {
  last_clean_up = clean_up;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup, or in a script's background, the signal stays ignored.
    if (std::signal(signal, clean_up_and_stop) == SIG_IGN)
      static_cast<void>(std::signal(signal, SIG_IGN));
  }
}

void exit_for_broken_pipe() noexcept { std::_Exit(128 + SIGPIPE); }

}  // namespace hashbound::detail::platform
