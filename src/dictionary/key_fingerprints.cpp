#include "dictionary/key_fingerprints.hpp"

#include <cmath>
#include <stdexcept>

namespace hashbound::detail {

double fingerprint_bound(unsigned bits) noexcept {
  // Past 40 bits, the rare keys no longer make up for the hash's own error.
  return std::ldexp(1, -static_cast<int>(bits)) + (bits <= 40 ? 0 : 0x1p-61);
}

unsigned fingerprint_bits_for(double delta) {
  for (unsigned bits = 1; delta < 1 && bits <= most_fingerprint_bits; ++bits) {
    if (fingerprint_bound(bits) <= delta) return bits;
  }
  throw std::invalid_argument{
      "delta must be at least 1.5e-17, and below 1: for exact answers, keep the keys"};
}

}  // namespace hashbound::detail
