// The triples i <= j <= k of huge integers whose sum is a multiple of M = 10^K - 1 (QOJ 8340).
//
// Reduced modulo M, three of them sum to 0, M or 2M just if they count. Those sums are compared
// modulo a random prime of 64 bits. A difference has under 66,500 bits, and so at most 1055 of the
// over 1.26 * 10^17 such primes as factors. There are under 6.4 * 10^7 comparisons, so any is wrong
// with probability below 5.4 * 10^-7.

#include <vector>

#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/core/residue.hpp>
#include <hashbound/fingerprint/prime.hpp>

#include "input.hpp"

namespace {

using hashbound::residue;
/// The lowest first.
using digits = std::vector<unsigned>;

/// As 10^K is 1 modulo M, blocks of K digits are added, and a carry goes round to the start.
digits reduced(std::string_view text, std::size_t width) {
  digits sum(width);
  for (std::size_t at = 0; at < text.size(); ++at)
    sum[at % width] += static_cast<unsigned>(text[text.size() - 1 - at] - '0');
  unsigned carry = 0;
  do {
    for (unsigned& digit : sum) {
      carry += digit;
      digit = carry % 10;
      carry /= 10;
    }
  } while (carry != 0);
  return sum == digits(width, 9) ? digits{} : sum;
}

residue fingerprint_of(const digits& number, std::uint64_t prime) {
  residue value{0, prime};
  for (std::size_t at = number.size(); at-- != 0;) value = value * 10 + number[at];
  return value;
}

std::string solve(problems::input& in) {
  const std::size_t size = in.integer("n", 1, 500);
  const std::size_t width = in.integer("K", 1, 20'000);
  const std::uint64_t prime = hashbound::random_prime(64);
  std::vector<residue> values;
  while (values.size() < size) {
    const std::string_view text = in.word("an integer");
    if (text.size() > 20'000 ||
        std::ranges::any_of(text, [](char digit) { return digit < '0' || digit > '9'; })) {
      in.refuse("an integer must have up to 20000 digits, and nothing else");
    }
    values.push_back(fingerprint_of(reduced(text, width), prime));
  }

  const residue modulus = fingerprint_of(digits(width, 9), prime);
  hashbound::cuckoo_map<std::uint64_t, std::uint64_t> firsts;
  std::uint64_t triples = 0;
  for (std::size_t second = 0; second < size; ++second) {
    ++firsts[values[second].value()];
    for (std::size_t third = second; third < size; ++third) {
      for (const int multiple : {0, 1, 2}) {
        const auto found =
            firsts.find((modulus * multiple - values[second] - values[third]).value());
        triples += found == firsts.end() ? 0 : found->second;
      }
    }
  }
  return std::to_string(triples) + '\n';
}

}  // namespace

int main() { return problems::run(solve); }
