// mapped_pages.hpp for Linux.

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstddef>

#include "platform/mapped_pages.hpp"

namespace hashbound::detail::platform {
namespace {

std::atomic<bool (*)(const void*) noexcept> page_mender = nullptr;
std::atomic<std::size_t> bytes_in_page = 0;
struct sigaction earlier_action;

void on_bus_error(int signal, siginfo_t* details, void* /*context*/) {
  const int saved = errno;
  const bool is_fault = details->si_code > 0;
  if (!is_fault || !page_mender.load()(details->si_addr)) {
    // Not ours. On return, a fault happens again, and meets the earlier handler.
    sigaction(signal, &earlier_action, nullptr);
    if (!is_fault) static_cast<void>(std::raise(signal));
  }
  errno = saved;
}

}  // namespace

void mend_lost_pages(bool (*mend)(const void* address) noexcept) noexcept {
  if (page_mender.exchange(mend) != nullptr) return;
  bytes_in_page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  struct sigaction action {};
  action.sa_sigaction = on_bus_error;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGBUS, &action, &earlier_action);
}

bool replace_with_zeros(std::string_view mapping, const void* address) noexcept {
  const auto at = static_cast<std::size_t>(static_cast<const char*>(address) - mapping.data());
  mapping.remove_prefix(at - at % bytes_in_page);
  return mmap(const_cast<char*>(mapping.data()), mapping.size(), PROT_READ,
              MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

}  // namespace hashbound::detail::platform
