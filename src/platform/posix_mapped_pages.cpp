// mapped_pages.hpp, for every system.
//
// Other handlers of SIGBUS save the one that they replace, pass signals on to it, and put it back
// when they leave. So ours can stand in the chain several times: ours, theirs, ours, the default.
// Each place has a function of its own, which knows what stood before it. With a single function,
// the last place would pass a signal back to the second, for ever.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstddef>

#include "platform/mapped_pages.hpp"

namespace hashbound::detail::platform {
namespace {

/// A place that passes on this many signals in a row is in a loop that other handlers have made.
constexpr unsigned most_passes = 16;

struct chain_place {
  struct sigaction earlier {};
  std::atomic<unsigned> passes = 0;
};

std::array<chain_place, 8> chain_places;
std::size_t used_places = 0;
std::atomic<decltype(page_mender::mend)> mend_page = nullptr;
std::atomic<decltype(page_mender::on_leaving)> report_leaving = nullptr;
std::atomic<std::size_t> bytes_in_page = 0;

template <std::size_t Place>
void on_bus_error(int signal, siginfo_t* details, void* /*context*/) {
  const int saved = errno;
  // Linux gives a signal that a process sent a code of 0 or less, and macOS a large one.
  const bool is_fault = details != nullptr && details->si_code > 0 && details->si_code != SI_USER;
  if (!is_fault || !mend_page.load()(details->si_addr)) {
    // Not ours. On return, a fault happens again, and meets the earlier handler.
    if (++chain_places[Place].passes <= most_passes) {
      sigaction(signal, &chain_places[Place].earlier, nullptr);
    } else {
      static_cast<void>(std::signal(signal, SIG_DFL));
    }
    report_leaving.load()();
    if (!is_fault) static_cast<void>(std::raise(signal));
  }
  errno = saved;
}

constexpr std::array place_handlers{on_bus_error<0>, on_bus_error<1>, on_bus_error<2>,
                                    on_bus_error<3>, on_bus_error<4>, on_bus_error<5>,
                                    on_bus_error<6>, on_bus_error<7>};
static_assert(place_handlers.size() == chain_places.size());

/// The place that has stood in front of this handler before, or else a new one, or else the last.
std::size_t place_before(const struct sigaction& other) noexcept {
  for (std::size_t at = 0; at < used_places; ++at) {
    if (chain_places[at].earlier.sa_handler == other.sa_handler) return at;
  }
  used_places = std::min(used_places + 1, chain_places.size());
  return used_places - 1;
}

}  // namespace

void mend_lost_pages(page_mender mender) noexcept {
  mend_page = mender.mend;
  report_leaving = mender.on_leaving;
  struct sigaction action {};
  sigaction(SIGBUS, nullptr, &action);
  if (std::ranges::find(place_handlers, action.sa_sigaction) != place_handlers.end()) return;
  bytes_in_page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  for (chain_place& place : chain_places) place.passes = 0;
  const std::size_t at = place_before(action);
  chain_places[at].earlier = action;
  action = {};
  action.sa_sigaction = place_handlers[at];
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGBUS, &action, nullptr);
}

bool replace_with_zeros(std::string_view mapping, const void* address) noexcept {
  const auto at = static_cast<std::size_t>(static_cast<const char*>(address) - mapping.data());
  mapping.remove_prefix(at - at % bytes_in_page);
  return mmap(const_cast<char*>(mapping.data()), mapping.size(), PROT_READ,
              MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
}

void release_pages(std::string_view mapping) noexcept {
  madvise(const_cast<char*>(mapping.data()), mapping.size(), MADV_DONTNEED);
}

}  // namespace hashbound::detail::platform
