// The fewest steps of +-1 that give n positive integers a common factor (Codeforces 1305F).
//
// Making them all even takes at most n steps. So in a best solution at least half of the values
// move by at most 1, and its prime divides a - 1, a or a + 1 for each of those. Twenty random
// values all miss that half with probability at most 2^-20, which is below 10^-6.

#include <vector>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/probability/random_source.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "input.hpp"

namespace {

using number = std::uint64_t;

void add_prime_factors(number value, hashbound::cuckoo_set<number>& primes) {
  for (number divisor = 2; divisor * divisor <= value; divisor += divisor == 2 ? 1 : 2) {
    for (; value % divisor == 0; value /= divisor) primes.insert(divisor);
  }
  if (value > 1) primes.insert(value);
}

/// Stops counting at `enough`.
number steps_to_multiples(const std::vector<number>& values, number prime, number enough) {
  number steps = 0;
  for (const number value : values) {
    steps += value < prime ? prime - value : std::min(value % prime, prime - value % prime);
    if (steps >= enough) return enough;
  }
  return steps;
}

std::string solve(problems::input& in) {
  std::vector<number> values(in.integer("n", 1, 200'000));
  for (number& value : values) value = in.integer("a value", 1, 1'000'000'000'000);

  hashbound::random_source random;
  hashbound::cuckoo_set<number> primes{2};
  for (auto runs = hashbound::one_sided_runs(0.5, problems::risk); runs != 0; --runs) {
    const number sample = values[random.below(values.size())];
    for (const number moved : {sample - 1, sample, sample + 1}) add_prime_factors(moved, primes);
  }
  number best = values.size();
  for (const number prime : primes) best = steps_to_multiples(values, prime, best);
  return std::to_string(best) + '\n';
}

}  // namespace

int main() { return problems::run(solve); }
