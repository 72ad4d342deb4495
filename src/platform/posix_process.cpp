// The part of process.hpp that is the same on every system.

#include <fcntl.h>
#include <pthread.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <memory>

#include "platform/files.hpp"
#include "platform/process.hpp"

namespace hashbound::detail::platform {
namespace {

std::atomic<void (*)()> lost_page_report = nullptr;
std::atomic<void (*)()> last_clean_up = nullptr;

void clean_up_and_stop(int signal) {
  last_clean_up.load()();
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

}  // namespace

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
