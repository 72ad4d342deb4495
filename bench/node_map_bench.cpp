#include <absl/container/btree_map.h>

#include <map>
#include <string>
#include <unordered_map>

#include <hashbound/containers/chained_map.hpp>
#include <hashbound/containers/skip_map.hpp>

#include "map_workload.hpp"
#include "suites.hpp"

namespace bench {
namespace {

template <class Key>
struct two_choice_map : hashbound::chained_map<Key, word> {
  two_choice_map() : two_choice_map::chained_map(hashbound::chain_placement::two_choice) {}
};

template <class Key>
void compete_chained(map_contest& contest, const std::string& kind, const std::vector<Key>& keys,
                     const std::vector<std::size_t>& sizes) {
  for (const std::size_t size : sizes) {
    const map_workload<Key> load{keys, size};
    contest.run(size, kind,
                {enter<hashbound::chained_map<Key, word>>("chained_map", load),
                 enter<std::unordered_map<Key, word>>("std::unordered_map", load),
                 enter<two_choice_map<Key>>("with two choices", load)});
  }
}

template <class Key>
void compete_ordered(map_contest& contest, const std::string& kind, const std::vector<Key>& keys) {
  for (const std::size_t size : {1'000U, 1'000'000U}) {
    const map_workload<Key> load{keys, size};
    contest.run(size, kind,
                {enter<hashbound::skip_map<Key, word>>("skip_map", load),
                 enter<std::map<Key, word>>("std::map", load),
                 enter<absl::btree_map<Key, word>>("absl::btree_map", load)});
  }
}

}  // namespace

void chained_suite() {
  map_contest contest{
      {{"chained_map", "std::unordered_map"}, {"with two choices", "std::unordered_map"}}};
  compete_chained(contest, "integers", integer_keys(), map_sizes());
  compete_chained(contest, "words", word_keys(), map_sizes(most_words));
  contest.print();
}

void skip_suite() {
  map_contest contest{{{"skip_map", "std::map"}, {"skip_map", "absl::btree_map"}}};
  compete_ordered(contest, "integers", integer_keys());
  compete_ordered(contest, "words", word_keys());
  contest.print();
}

}  // namespace bench
