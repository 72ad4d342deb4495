#include "input/progress_line.hpp"

#include <algorithm>

namespace hashbound::detail {

std::string progress_line(std::string_view stage, std::optional<double> share,
                          std::chrono::steady_clock::duration spent, std::size_t columns) {
  constexpr std::size_t shortest_bar = 5;
  constexpr std::size_t longest_bar = 30;
  const std::size_t room = (columns == 0 ? 40 : columns) - 1;
  std::string line = std::string{stage} + ' ';
  if (share) {
    const auto percent = static_cast<std::size_t>(std::min(*share, 1.0) * 100);
    const std::size_t beside = line.size() + std::string_view{"[] 100%"}.size();
    if (room >= beside + shortest_bar) {
      const std::size_t width = std::min(room - beside, longest_bar);
      const std::size_t filled = percent * width / 100;
      line += '[' + std::string(filled, '#') + std::string(width - filled, '-') + "] ";
    }
    line += std::to_string(percent) + '%';
  } else {
    line += std::to_string(spent / std::chrono::seconds{1}) + " s";
  }
  // The number matters most.
  return line.substr(line.size() - std::min(line.size(), room));
}

}  // namespace hashbound::detail
