// Uses the containers with nothing linked, and fails if one disagrees with std::map.

#include <cstdint>
#include <map>
#include <random>

#include <hashbound/containers/chained_map.hpp>
#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/containers/fks_map.hpp>
#include <hashbound/containers/skip_map.hpp>

namespace {

using word = std::uint64_t;
using model = std::map<word, word>;

template <template <class...> class Map>
bool agrees() {
  std::mt19937_64 random{1};
  Map<word, word> tested;
  model expected;
  for (word step = 0; step < 100'000; ++step) {
    const word key = random() % 20'000;
    if (step % 3 == 0 ? tested.erase(key) != expected.erase(key)
                      : tested.emplace(key, step).second != expected.emplace(key, step).second) {
      return false;
    }
  }
  const hashbound::fks_map<word, word> fixed{tested.begin(), tested.end()};
  return model{fixed.begin(), fixed.end()} == expected && fixed.contains(expected.begin()->first);
}

}  // namespace

int main() try {
  using namespace hashbound;
  return agrees<cuckoo_map>() && agrees<chained_map>() && agrees<skip_map>() ? 0 : 1;
} catch (...) {
  return 2;
}
