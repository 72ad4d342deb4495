#include "core/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <system_error>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/error.hpp>

#include "core/text.hpp"

namespace hashbound::detail {

void throw_system_error(std::string_view name, std::string_view action, int code) {
  const std::error_code reason{code, std::generic_category()};
  throw io_error{escaped(name) + ": cannot " + std::string{action} + ": " + reason.message(),
                 reason};
}

file::~file() {
  if (is_open()) close(descriptor_);
}

file file::open_for_reading(const std::filesystem::path& path, int extra_flags) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | extra_flags);
  if (descriptor < 0) throw_system_error(path.native(), "open");
  return {descriptor, path.native()};
}

std::size_t file::read_some(std::span<char> buffer) const {
  pollfd readable{descriptor_, POLLIN, 0};
  while (true) {
    check_interruption();
    // A silent pipe must not hold up an interruption.
    constexpr auto patience = static_cast<int>(interruption::period.count());
    if (interruption::current() != nullptr && poll(&readable, 1, patience) < 1) continue;
    const ssize_t count = read(descriptor_, buffer.data(), buffer.size());
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno == EAGAIN) {  // Whoever shares the pipe has made it non-blocking.
      poll(&readable, 1, -1);
    } else if (errno != EINTR) {
      throw_system_error(name_, "read");
    }
  }
}

void file::read_at(std::uint64_t offset, std::span<char> buffer) const {
  while (!buffer.empty()) {
    const ssize_t count =
        pread(descriptor_, buffer.data(), buffer.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) throw_system_error(name_, "read", count == 0 ? EIO : errno);
    offset += static_cast<std::size_t>(count);
    buffer = buffer.subspan(static_cast<std::size_t>(count));
  }
}

void file::write_at(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count =
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) throw_system_error(name_, "write", count == 0 ? EIO : errno);
    offset += static_cast<std::size_t>(count);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void file::take_access_of(const std::filesystem::path& model) const {
  struct stat status {};
  if (stat(model.c_str(), &status) != 0) return;
  if (fchown(descriptor_, status.st_uid, status.st_gid) != 0) {
    [[maybe_unused]] const int ignored = fchown(descriptor_, static_cast<uid_t>(-1), status.st_gid);
  }
  fchmod(descriptor_, status.st_mode & 0777);
  // With a list, the group's bits are only its mask: alone, they would let the whole group in.
  const char* attribute = "system.posix_acl_access";
  std::string list(65536, '\0');
  const ssize_t size = getxattr(model.c_str(), attribute, list.data(), list.size());
  if (size <= 0) {
    fremovexattr(descriptor_, attribute);
  } else if (fsetxattr(descriptor_, attribute, list.data(), static_cast<std::size_t>(size), 0) !=
             0) {
    fchmod(descriptor_, status.st_mode & 0707);
  }
}

void file::sync_folder() const {
  // Some file systems cannot sync a folder, and say so with EINVAL.
  if (fsync(descriptor_) != 0 && errno != EINVAL) throw_system_error(name_, "sync");
}

shared_bytes map_file(const std::filesystem::path& path) {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const file source = file::open_for_reading(path, O_NONBLOCK);
  struct stat status {};
  if (fstat(source.descriptor(), &status) != 0) throw_system_error(path.native(), "open");
  if (S_ISDIR(status.st_mode)) throw_system_error(path.native(), "open", EISDIR);
  if (!S_ISREG(status.st_mode)) {
    throw io_error{escaped(path.native()) + ": cannot map a pipe or a device: save it as a file"};
  }
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size == 0) return {};
  void* mapping = mmap(nullptr, size, PROT_READ, MAP_SHARED, source.descriptor(), 0);
  if (mapping == MAP_FAILED) throw_system_error(path.native(), "map");
  return {std::shared_ptr<void>{mapping, [size](void* address) { munmap(address, size); }},
          {static_cast<const char*>(mapping), size}};
}

}  // namespace hashbound::detail
