#pragma once

#include <span>
#include <string>

#include <hashbound/fingerprint/multiset_fingerprint.hpp>

#include "input/read_progress.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Of the rows of all inputs, which must have the same columns. Throws as record_reader does.
multiset_fingerprint digest_files(std::span<const std::string> inputs, const read_options& reading,
                                  const seed& source, const progress_report& report);

}  // namespace hashbound::detail
