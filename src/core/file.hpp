#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "platform/disk_reads.hpp"
#include "platform/files.hpp"

namespace hashbound::detail {

/// Throws io_error: "<name>: cannot <action>: <the system's reason>". If `name` is a URL that was
/// taken for a path, the message says that instead; the action for an output is "create".
[[noreturn]] void throw_system_error(std::string_view name, std::string_view action,
                                     std::error_code reason);
[[noreturn]] void throw_system_error(std::string_view name, std::string_view action,
                                     std::errc reason);

/// As throw_system_error(), if there is a failure.
inline void throw_if_failed(std::string_view name, std::string_view action,
                            std::error_code failure) {
  if (failure) throw_system_error(name, action, failure);
}

/// An open file descriptor, and the name by which errors call it.
class file {
 public:
  file() = default;
  /// Takes ownership of `descriptor`.
  file(platform::handle descriptor, std::string name)
      : descriptor_(descriptor), name_(std::move(name)) {}
  file(file&& other) noexcept { *this = std::move(other); }
  file& operator=(file&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    return *this;
  }
  file(const file&) = delete;
  file& operator=(const file&) = delete;
  ~file();

  static file open_for_reading(const std::filesystem::path& path,
                               platform::opening how = platform::opening::plain);
  /// In the system's folder for temporary files. It vanishes when it is closed. `what` names it.
  static file create_temporary(const std::string& what);

  [[nodiscard]] bool is_open() const noexcept { return descriptor_ != platform::no_handle; }
  [[nodiscard]] platform::handle descriptor() const noexcept { return descriptor_; }
  [[nodiscard]] const std::string& name() const noexcept { return name_; }

  /// Reads what is there, up to the buffer's size. Returns 0 only at the end.
  [[nodiscard]] std::size_t read_some(std::span<char> buffer) const;
  void read_at(std::uint64_t offset, std::span<char> buffer) const;
  void write_at(std::uint64_t offset, std::string_view bytes) const;
  /// Takes the owner, permissions and access list of `model`, as far as the system allows.
  void take_access_of(const std::filesystem::path& model) const;
  /// Makes the names in a folder durable.
  void sync_folder() const;

 private:
  platform::handle descriptor_ = platform::no_handle;
  std::string name_;
};

/// Read-only bytes, alive for as long as a copy of `owner` is.
struct shared_bytes {
  std::shared_ptr<const void> owner;
  std::string_view bytes;
  /// Of the mapped file, if they are one.
  platform::file_status source{};
};

/// Maps a whole regular file. Throws io_error.
shared_bytes map_file(const std::filesystem::path& path,
                      platform::fault_reads extent = platform::fault_reads::neighbours);
shared_bytes map_file(const file& source,
                      platform::fault_reads extent = platform::fault_reads::neighbours);

/// The file that map_file() mapped. It is not open if `path` no longer leads to it.
file open_again(const std::string& path, const platform::file_status& mapped);

}  // namespace hashbound::detail
