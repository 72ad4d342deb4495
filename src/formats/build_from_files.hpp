#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <hashbound/dictionary/dictionary_builder.hpp>

#include "formats/read_options.hpp"

namespace hashbound::detail {

/// Is told the stage of a job and the share of it that is done, if that is known.
using progress_report = std::function<void(std::string_view stage, std::optional<double> share)>;

/// Builds the dictionary of all the records in `inputs`. A repeated key is reported with the file
/// and the line of both copies. Refuses an output that is one of the inputs.
void build_from_files(std::span<const std::string> inputs, const std::string& output,
                      const read_options& reading, const dictionary_options& building,
                      const progress_report& report);

}  // namespace hashbound::detail
