#include "scoreboard.hpp"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace bench {
namespace {

double median(std::vector<double> figures) {
  std::ranges::sort(figures);
  return figures[figures.size() / 2];
}

void note(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::find(names, name) == names.end()) names.push_back(name);
}

}  // namespace

void scoreboard::record(const std::string& subject, const std::string& measure, double figure) {
  note(subjects_, subject);
  note(measures_, measure);
  figures_[{subject, measure}].push_back(figure);
}

void scoreboard::print() const {
  std::cout << "\n## " << title_ << "\n\n| |";
  for (const std::string& measure : measures_) std::cout << ' ' << measure << " |";
  std::cout << "\n|---|";
  for (std::size_t column = 0; column < measures_.size(); ++column) std::cout << "---|";
  for (const std::string& subject : subjects_) {
    std::cout << "\n| " << subject << " |";
    for (const std::string& measure : measures_) {
      if (const auto found = figures_.find({subject, measure}); found != figures_.end()) {
        const double figure = median(found->second);
        const int decimals = (figure < 100 ? 1 : 0) + (figure < 10 ? 1 : 0);
        std::cout << ' ' << std::fixed << std::setprecision(decimals) << figure;
      }
      std::cout << " |";
    }
  }
  std::cout << "\n\n" << std::flush;
}

void scoreboard::print_ratio(const cell& numerator, const cell& denominator) const {
  std::vector<double> ratios = figures_.at(numerator);
  for (std::size_t round = 0; round < ratios.size(); ++round) {
    ratios[round] /= figures_.at(denominator).at(round);
  }
  std::cout << "- " << numerator.first << ", " << numerator.second << " / " << denominator.first
            << ", " << denominator.second << ": " << std::fixed << std::setprecision(2)
            << median(ratios) << " (" << std::ranges::min(ratios) << " to "
            << std::ranges::max(ratios) << ")\n"
            << std::flush;
}

}  // namespace bench
