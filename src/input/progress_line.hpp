#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// Such as "reading [###-------] 30%", or without a share "reading 5 s". It leaves the last of the
/// `columns` free, since a terminal may wrap a full line. 0 stands for 40 columns.
std::string progress_line(std::string_view stage, std::optional<double> share,
                          std::chrono::steady_clock::duration spent, std::size_t columns);

}  // namespace hashbound::detail
