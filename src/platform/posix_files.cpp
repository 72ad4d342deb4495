// The part of files.hpp that is the same on every system.

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "platform/files.hpp"
#include "platform/posix.hpp"

namespace hashbound::detail::platform {
namespace {

/// macOS refuses to move 2 GiB in one call, where Linux moves a part.
constexpr std::size_t most_moved = std::size_t{1} << 30;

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
#ifdef __APPLE__
  const timespec time = status.st_mtimespec;
#else
  const timespec time = status.st_mtim;
#endif
  const auto wide = [](auto number) { return static_cast<std::uint64_t>(number); };
  return {{kind, wide(status.st_size), wide(status.st_dev), wide(status.st_ino),
           wide(time.tv_sec) * 1'000'000'000 + wide(time.tv_nsec)},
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
    const ssize_t count =
        call(file, bytes.data(), std::min(bytes.size(), most_moved), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return {count == 0 ? EIO : errno, std::generic_category()};
    offset += static_cast<std::size_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
  return {};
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
  const ssize_t count = read(file, buffer.data(), std::min(buffer.size(), most_moved));
  if (count >= 0) return {static_cast<std::size_t>(count), {}};
  if (errno != EAGAIN) return {0, failure_if(true)};
  wait_for(file, POLLIN, -1);  // Whoever shares the pipe has made it non-blocking.
  return {0, std::make_error_code(std::errc::interrupted)};
}

std::error_code read_at(handle file, std::uint64_t offset, std::span<char> buffer) noexcept {
  return move_all(pread, file, offset, buffer);
}

std::error_code write_at(handle file, std::uint64_t offset, std::string_view bytes) noexcept {
  return move_all(pwrite, file, offset, std::span{bytes});
}

std::error_code write_all(handle file, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t count = write(file, bytes.data(), std::min(bytes.size(), most_moved));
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

std::error_code sync_file(handle file) noexcept {
#ifdef F_FULLFSYNC
  // On macOS, fsync leaves the bytes in the disk's own cache. It is all that some network file
  // systems offer, but any other failure may be a lost write, which fsync would not report again.
  if (fcntl(file, F_FULLFSYNC) == 0) return {};
  if (errno != ENOTSUP && errno != EOPNOTSUPP && errno != ENOTTY && errno != EINVAL)
    return failure_if(true);
#endif
  return failure_if(fsync(file) != 0);
}

std::error_code sync_folder(handle folder) noexcept {
  // Some file systems cannot sync a folder, and say so with EINVAL.
  const std::error_code failure = sync_file(folder);
  return failure == std::errc::invalid_argument ? std::error_code{} : failure;
}

std::error_code lock_exclusively(handle file) noexcept {
  return failure_if(flock(file, LOCK_EX) != 0);
}

std::error_code try_to_lock(handle file) noexcept {
  return failure_if(flock(file, LOCK_EX | LOCK_NB) != 0);
}

void unlock(handle file) noexcept { flock(file, LOCK_UN); }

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

}  // namespace hashbound::detail::platform
