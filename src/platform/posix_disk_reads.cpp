// The part of disk_reads.hpp that is the same on every system.

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>

#include "platform/disk_reads.hpp"
#include "platform/posix.hpp"

namespace hashbound::detail::platform {
namespace {

std::string_view from_page_start(std::string_view bytes) noexcept {
  static const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  const std::size_t before = reinterpret_cast<std::uintptr_t>(bytes.data()) & (page - 1);
  return {bytes.data() - before, bytes.size() + before};
}

}  // namespace

bool give_advice(std::string_view bytes, int advice) noexcept {
  const int saved = errno;
  const std::string_view pages = from_page_start(bytes);
  const bool is_taken = madvise(const_cast<char*>(pages.data()), pages.size(), advice) == 0;
  errno = saved;
  return is_taken;
}

void set_fault_reads(std::string_view mapping, fault_reads extent) noexcept {
  give_advice(mapping, extent == fault_reads::one_page ? MADV_RANDOM : MADV_NORMAL);
}

void refuse_huge_pages([[maybe_unused]] std::string_view mapping) noexcept {
#ifdef MADV_NOHUGEPAGE
  give_advice(mapping, MADV_NOHUGEPAGE);
#endif
}

void request_pages(std::string_view bytes) noexcept {
  if (bytes.empty()) return;
  // Linux cuts a request down to the device's read-ahead, which is seldom less than this.
  constexpr std::size_t most = std::size_t{128} << 10;
  const std::string_view pages = from_page_start(bytes);
  for (std::size_t at = 0; at < pages.size(); at += most) {
    give_advice(pages.substr(at, most), MADV_WILLNEED);
  }
}

disk_use disk_use_so_far() noexcept {
  rusage used{};
  getrusage(narrowest_usage(), &used);
  // A system that counts reads, and not blocks of 512 bytes, makes the bytes too few.
  return {static_cast<std::uint64_t>(used.ru_majflt),
          static_cast<std::uint64_t>(used.ru_inblock) * 512};
}

}  // namespace hashbound::detail::platform
