// Tables that have dropped their keys, with fingerprints so short that errors can be counted.

#include <algorithm>

#include "audit/sweep.hpp"
#include "hash/key_shapes.hpp"
#include "support/support.hpp"
#include "table/false_positives.hpp"

namespace hashbound::test {
namespace {

TEST(Audit, AbsentKeysThatPassForPresent) {
  constexpr int seeds = 1000;
  const sweep errors{"An absent key passes for present", "fingerprint bits"};
  const temporary_folder folder;
  const std::vector<word_shape> shapes = word_shapes(6, 29);
  std::uint64_t first_seed = 0;
  for (const auto& [series, prefix] :
       {std::pair{"8 bytes", std::string{}}, {"300 bytes", std::string(292, 'x')}}) {
    for (const unsigned bits : {1U, 2U, 4U, 8U}) {
      int worst = 0;
      for (const word_shape& shape : shapes) {
        std::vector<std::string> keys;
        keys.reserve(shape.keys.size());
        for (const std::uint64_t word : shape.keys)
          keys.push_back(prefix + std::string{detail::bytes_of(word)});
        const std::vector<int> counts =
            false_positives(folder / "t", keys, bits, first_seed += seeds, seeds);
        worst = std::max(worst, std::ranges::max(counts));
      }
      errors.rare(series, bits, worst, detail::fingerprint_bound(bits), seeds);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
