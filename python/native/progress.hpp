#pragma once

// A build only notes how far it is. A thread of Python's reads that and draws it, so that the
// build's own threads never wait for the GIL.

#include <string_view>

#include "dictionary/dictionary_writer.hpp"
#include "input/read_progress.hpp"

namespace hashbound::python {

/// Whether the calling thread is inside `with Progress()`.
bool is_progress_watched() noexcept;

/// Tells that Progress, if there is one. Any thread may call the result.
detail::progress_report watched_progress();
/// The same for one stage, which it begins.
detail::dictionary_writer::progress watched_stage(std::string_view stage);

}  // namespace hashbound::python
