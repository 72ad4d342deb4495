#pragma once

#include <functional>

namespace hashbound::detail::platform {

/// The number of processors that this process may use, which is at least 1. A quota of processor
/// time counts, as it stood at the first call.
unsigned usable_processors();

/// Runs `work` while this thread's signals, such as Ctrl-C, wait.
void with_signals_deferred(const std::function<void()>& work);

// The rest changes the whole process, so it is for a program and not for the library.

/// Opens a stand-in, whose use fails, for each standard stream that is closed. A file would
/// otherwise take the stream's handle, and messages would land in it.
void occupy_closed_streams() noexcept;
/// Makes a write past the limit on file sizes fail with a reason, and not end the process.
void survive_oversized_writes() noexcept;
/// `report` runs as a signal handler when a page of a mapped file cannot be read. It must exit.
void on_lost_page(void (*report)()) noexcept;
/// `clean_up` runs as a signal handler when the process is told to stop, which it then does.
void before_stopping(void (*clean_up)()) noexcept;
/// Ends the process quietly, with the status of one whose pipe has lost its reader.
[[noreturn]] void exit_for_broken_pipe() noexcept;

}  // namespace hashbound::detail::platform
