#include "core/file.hpp"

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "core/url.hpp"
#include "platform/memory.hpp"

namespace hashbound::detail {

void throw_system_error(std::string_view name, std::string_view action, std::error_code reason) {
  const auto refusal = [&](std::string_view subject, const std::string& cause) {
    return io_error{escaped(subject) + ": cannot " + std::string{action} + ": " + cause, reason};
  };
  // A signed URL is often longer than a file's name can be.
  if (reason == std::errc::no_such_file_or_directory || reason == std::errc::filename_too_long) {
    if (const auto found = advice_for_url(name, action == "create"))
      throw refusal(found->url, found->advice);
  }
  throw refusal(name, reason.message());
}

void throw_system_error(std::string_view name, std::string_view action, std::errc reason) {
  throw_system_error(name, action, std::make_error_code(reason));
}

file::~file() {
  if (is_open()) platform::close_handle(descriptor_);
}

file file::open_for_reading(const std::filesystem::path& path, platform::opening how) {
  const auto [descriptor, failure] = platform::open_for_reading(path, how);
  throw_if_failed(path.native(), "open", failure);
  return {descriptor, path.native()};
}

file file::create_temporary(const std::string& what) {
  const auto [descriptor, failure] = platform::create_temporary();
  file made{descriptor, what + " (TMPDIR names its folder)"};
  throw_if_failed(made.name(), "create", failure);
  return made;
}

std::size_t file::read_some(std::span<char> buffer) const {
  while (true) {
    check_interruption();
    // A silent pipe must not hold up an interruption.
    if (interruption::current() != nullptr &&
        !platform::wait_for_input(descriptor_, interruption::period))
      continue;
    const auto [count, failure] = platform::read_some(descriptor_, buffer);
    if (!failure) return count;
    if (failure != std::errc::interrupted) throw_system_error(name_, "read", failure);
  }
}

void file::read_at(std::uint64_t offset, std::span<char> buffer) const {
  throw_if_failed(name_, "read", platform::read_at(descriptor_, offset, buffer));
}

void file::write_at(std::uint64_t offset, std::string_view bytes) const {
  throw_if_failed(name_, "write", platform::write_at(descriptor_, offset, bytes));
}

void file::take_access_of(const std::filesystem::path& model) const {
  platform::copy_access(model, descriptor_);
}

void file::sync_folder() const {
  throw_if_failed(name_, "sync", platform::sync_folder(descriptor_));
}

shared_bytes map_file(const std::filesystem::path& path, platform::fault_reads extent) {
  return map_file(file::open_for_reading(path, platform::opening::at_once), extent);
}

shared_bytes map_file(const file& source, platform::fault_reads extent) {
  const auto [status, failure] = platform::status_of(source.descriptor());
  throw_if_failed(source.name(), "open", failure);
  if (status.kind == platform::file_kind::folder)
    throw_system_error(source.name(), "open", std::errc::is_a_directory);
  if (status.kind != platform::file_kind::regular) {
    throw io_error{escaped(source.name()) + ": cannot map a pipe or a device: save it as a file"};
  }
  const std::size_t size = status.size;
  if (size == 0) return {};
  const platform::result<void*> mapping = platform::map_for_reading(source.descriptor(), size);
  throw_if_failed(source.name(), "map", mapping.failure);
  const std::string_view bytes{static_cast<const char*>(mapping.value), size};
  if (extent != platform::fault_reads::neighbours) platform::set_fault_reads(bytes, extent);
  return {
      std::shared_ptr<void>{mapping.value, [size](void* start) { platform::unmap(start, size); }},
      bytes, status};
}

file open_again(const std::string& path, const platform::file_status& mapped) {
  const auto [descriptor, failure] = platform::open_for_reading(path, platform::opening::at_once);
  if (failure) return {};
  file opened{descriptor, path};
  // The mapping keeps the file's number from going to another.
  const platform::result<platform::file_status> found = platform::status_of(descriptor);
  return !found.failure && found.value.is_same_file(mapped) ? std::move(opened) : file{};
}

}  // namespace hashbound::detail
