// The part of memory.hpp that is the same on every system.

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "platform/memory.hpp"
#include "platform/posix.hpp"

namespace hashbound::detail::platform {

void* map_memory(std::size_t bytes) noexcept {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return start == MAP_FAILED ? nullptr : start;
}

void unmap(void* start, std::size_t bytes) noexcept { munmap(start, bytes); }

std::uint64_t page_faults() noexcept {
  rusage used{};
  getrusage(narrowest_usage(), &used);
  return static_cast<std::uint64_t>(used.ru_minflt + used.ru_majflt);
}

std::uint64_t memory_limit() {
  auto limit = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit granted{};
    if (getrlimit(resource, &granted) == 0)
      limit = std::min<std::uint64_t>(limit, granted.rlim_cur);
  }
  return std::min(limit, further_memory_limit().value_or(limit));
}

}  // namespace hashbound::detail::platform
