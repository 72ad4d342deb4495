#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// If a path that the system could not find is a URL: the URL, and what to do instead.
struct url_advice {
  std::string url;
  std::string advice;
};

/// It also knows a URL whose `//` has become `/`, or that the current folder was put before, which
/// is what code that takes it for a path does.
std::optional<url_advice> advice_for_url(std::string_view path, bool is_output);

}  // namespace hashbound::detail
