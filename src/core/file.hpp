#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace hashbound::detail {

/// Throws io_error: "<name>: cannot <action>: <the system's reason>".
[[noreturn]] void throw_system_error(std::string_view name, std::string_view action,
                                     int code = errno);

/// An open file descriptor, and the name by which errors call it.
class file {
 public:
  file() = default;
  /// Takes ownership of `descriptor`.
  file(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  file(file&& other) noexcept { *this = std::move(other); }
  file& operator=(file&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(name_, other.name_);
    return *this;
  }
  file(const file&) = delete;
  file& operator=(const file&) = delete;
  ~file();

  static file open_for_reading(const std::filesystem::path& path, int extra_flags = 0);

  [[nodiscard]] bool is_open() const noexcept { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const noexcept { return descriptor_; }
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
  int descriptor_ = -1;
  std::string name_;
};

/// Read-only bytes, alive for as long as a copy of `owner` is.
struct shared_bytes {
  std::shared_ptr<const void> owner;
  std::string_view bytes;
};

/// Maps a whole regular file. Throws io_error.
shared_bytes map_file(const std::filesystem::path& path);

}  // namespace hashbound::detail
