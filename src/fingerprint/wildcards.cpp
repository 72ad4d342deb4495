#include <hashbound/fingerprint/wildcards.hpp>

namespace hashbound {

bounded<std::vector<std::size_t>> find_with_wildcards(std::string_view text,
                                                      std::string_view pattern, char wildcard,
                                                      const check_options& options) {
  detail::require_delta(options.delta);
  detail::require_argument(!pattern.empty(), "find_with_wildcards: the pattern is empty");
  if (pattern.size() > text.size()) return {{}, 0};
  const auto row = [](std::string_view bytes) {
    return matrix_view{bytes.data(), 1, bytes.size()};
  };
  return detail::wildcard_search{row(text), row(pattern), wildcard}.run(options);
}

}  // namespace hashbound
