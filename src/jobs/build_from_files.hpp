#pragma once

#include <span>
#include <string>

#include <hashbound/dictionary/dictionary_builder.hpp>

#include "input/read_progress.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Builds the dictionary of all the records in `inputs`. A repeated key is reported with the file
/// and the line of both copies. Refuses an output that is one of the inputs.
void build_from_files(std::span<const std::string> inputs, const std::string& output,
                      const read_options& reading, const dictionary_options& building,
                      const progress_report& report);

}  // namespace hashbound::detail
