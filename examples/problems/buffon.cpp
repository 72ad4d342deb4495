// Estimates pi to within eps, but for a chance of delta. Reads "eps delta", or takes them as
// arguments.
//
// A needle of length 1 crosses one of the lines y = 0, 1, 2, ... with probability p = 2 / pi. Its
// direction is that of a random point in a quarter disc, so no pi goes in. All we assume is
// pi < 10/3, that is p > 0.6. A share of crossings within t of p then gives an estimate within
// 2t / (0.6 (0.6 - t)), and Hoeffding's bound says how many needles that takes.

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include <hashbound/probability/estimators.hpp>
#include <hashbound/probability/tail_bounds.hpp>

namespace {

double crosses(hashbound::random_source& random) {
  for (;;) {
    const double x = random.unit();
    const double y = random.unit();
    const double square = x * x + y * y;
    if (square < 1) return random.unit() * std::sqrt(square) < y ? 1 : 0;
  }
}

double fraction_from(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (*end == '\0' && value > 0 && value < 1) return value;
  throw std::invalid_argument{"eps and delta must be above 0 and below 1"};
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<std::string> words{argv + 1, argv + argc};
  for (std::string word; argc == 1 && std::cin >> word;) words.push_back(word);
  if (words.size() != 2) throw std::invalid_argument{"give eps and delta, as in: buffon 0.01 1e-6"};
  const double eps = fraction_from(words[0]);
  const std::uint64_t needles =
      hashbound::hoeffding_samples(1, 0.36 * eps / (2 + 0.6 * eps), fraction_from(words[1]));
  std::cout.precision(12);
  std::cout << 2 / hashbound::sample_mean(crosses, needles, hashbound::seed::random(), 0) << '\n';
  return 0;
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
