// Builds two strings that the usual polynomial hash modulo 2^64 confuses for every base, and shows
// that rolling_hash tells them apart.
//
// A Thue-Morse string of 2^k letters and its complement differ by the polynomial
// (1 - x)(1 - x^2)(1 - x^4)..., whose k factors hold 2^(k(k+1)/2) if x is odd. So k = 11 will do.
// If x is even, x^64 is 0, and a common ending of 64 letters hides all that comes before.

#include <bit>
#include <cstdint>
#include <exception>
#include <iostream>
#include <random>
#include <string>

#include <hashbound/fingerprint/rolling_hash.hpp>

namespace {

std::string thue_morse(char even, char odd) {
  std::string text;
  for (unsigned at = 0; at < 2048; ++at) text += std::popcount(at) % 2 == 0 ? even : odd;
  return text + std::string(64, '.');
}

std::uint64_t wrapping_hash(const std::string& text, std::uint64_t base) {
  std::uint64_t hash = 0;
  for (const char letter : text) hash = hash * base + static_cast<unsigned char>(letter);
  return hash;
}

}  // namespace

int main() try {
  const std::string first = thue_morse('a', 'b');
  const std::string second = thue_morse('b', 'a');
  constexpr int draws = 1000;
  std::mt19937_64 random{std::random_device{}()};
  int wrapping_collisions = 0;
  int collisions = 0;
  for (int draw = 0; draw < draws; ++draw) {
    const std::uint64_t base = random();
    wrapping_collisions += wrapping_hash(first, base) == wrapping_hash(second, base) ? 1 : 0;
    const hashbound::rolling_hash hash;
    collisions += hash(first) == hash(second) ? 1 : 0;
  }
  std::cout << "modulo 2^64: " << wrapping_collisions << " of " << draws << " bases collide\n"
            << "rolling_hash: " << collisions << " of " << draws << " seeds collide; its bound is "
            << hashbound::rolling_hash::collision_bound(first.size(), 2) << '\n';
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 2;
}
