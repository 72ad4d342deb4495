// Long random runs, held against std::map.

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>
#include <string>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/containers/skip_set.hpp>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

template <class Key>
Key key_number(std::uint64_t number) {
  if constexpr (std::is_same_v<Key, std::string>) {
    return std::string(number % 5 * 7, number % 2 == 0 ? '\0' : '\xff') +
           std::to_string(number / 10);
  } else {
    return static_cast<Key>(number % 2 == 0 ? number << 32 : ~number);
  }
}

template <class Map>
class run {
  using key_type = typename Map::key_type;
  static constexpr bool ordered = requires(Map map) { map.select(0); };

 public:
  explicit run(Map map) : map_(std::move(map)) {}

  /// The range of the keys, and so the size, rises and falls.
  void go() {
    for (const std::uint64_t range : {3U, 40U, 5000U, 200U, 2000U, 10U}) {
      for (int step = 0; step < 12'000 && !testing::Test::HasFailure(); ++step) {
        const auto key = key_number<key_type>(random_() % range);
        change(key);
        look_up(key_number<key_type>(random_() % range));
        if (random_() % 1500 == 0) change_all();
      }
      compare_all();
    }
  }

 private:
  void change(const key_type& key) {
    const std::uint64_t value = random_();
    switch (random_() % 7) {
      case 0:
        ASSERT_EQ(map_.emplace(key, value).second, model_.emplace(key, value).second);
        break;
      case 1:
        ASSERT_EQ(map_.try_emplace(key, value).first->second,
                  model_.try_emplace(key, value).first->second);
        break;
      case 2:
        ASSERT_EQ(map_.insert_or_assign(key, value).second,
                  model_.insert_or_assign(key, value).second);
        break;
      case 3:
      case 4:
        ASSERT_EQ(++map_[key], ++model_[key]);
        break;
      case 5:
        ASSERT_EQ(map_.erase(key), model_.erase(key));
        break;
      default:
        if (model_.erase(key) == 1) map_.erase(map_.find(key));
    }
    ASSERT_EQ(map_.size(), model_.size());
  }

  void look_up(const key_type& key) {
    expect_same(map_.find(key), model_.find(key));
    if constexpr (ordered) {
      expect_same(map_.lower_bound(key), model_.lower_bound(key));
      expect_same(map_.upper_bound(key), model_.upper_bound(key));
      expect_same(map_.select(map_.rank(key)), model_.lower_bound(key));
    }
  }

  void change_all() {
    const auto doomed = [](const auto& element) { return element.second % 3 == 0; };
    switch (random_() % 8) {
      case 0:
        map_.clear();
        model_.clear();
        break;
      case 1:
        map_ = Map{map_};
        break;
      case 2:
        ASSERT_EQ(erase_if(map_, doomed), std::erase_if(model_, doomed));
        break;
      default:
        if constexpr (!ordered) {
          map_.max_load_factor(random_() % 2 == 0 ? 0.5F : 2.0F);
          map_.rehash(random_() % 2 * 300);
        }
    }
    compare_all();
  }

  void compare_all() {
    ASSERT_EQ(static_cast<std::size_t>(std::distance(map_.begin(), map_.end())), model_.size());
    ASSERT_TRUE(decltype(model_)(map_.begin(), map_.end()) == model_);
    if constexpr (ordered) {
      ASSERT_TRUE(std::equal(map_.rbegin(), map_.rend(), model_.rbegin(), model_.rend()));
      std::size_t index = 0;
      for (auto at = map_.begin(); at != map_.end(); ++at, ++index) {
        ASSERT_TRUE(map_.rank(at->first) == index && map_.select(index) == at);
      }
    }
  }

  template <class ModelIterator>
  void expect_same(typename Map::const_iterator found, ModelIterator expected) {
    ASSERT_EQ(found == map_.end(), expected == model_.end());
    ASSERT_TRUE(found == map_.end() || *found == *expected);
  }

  Map map_;
  std::map<key_type, std::uint64_t> model_;
  std::mt19937_64 random_{1};
};

TEST(Model, CuckooMap) {
  run{cuckoo_map<std::uint64_t, std::uint64_t>{seed{1}}}.go();
  run{cuckoo_map<std::string, std::uint64_t>{seed{2}}}.go();
}

TEST(Model, ChainedMap) {
  run{chained_map<std::string, std::uint64_t>{seed{3}}}.go();
  run{chained_map<std::string, std::uint64_t>{chain_placement::two_choice, seed{4}}}.go();
}

TEST(Model, SkipMap) {
  run{skip_map<std::int64_t, std::uint64_t>{seed{5}}}.go();
  run{skip_map<std::string, std::uint64_t>{seed{6}}}.go();
  run{skip_map<double, std::uint64_t>{seed{7}}}.go();
}

template <class Set, class Model>
Set toggle_both(Model& model) {
  Set set{seed{1}};
  std::mt19937_64 random{1};
  for (int step = 0; step < 30'000; ++step) {
    const auto key = static_cast<typename Set::key_type>(random() % 3000 - 1500);
    const bool added = set.insert(key).second;
    EXPECT_EQ(added, model.insert(key).second);
    if (!added) {
      EXPECT_EQ(set.erase(key), model.erase(key));
    }
  }
  return set;
}

TEST(Model, Sets) {
  std::set<std::uint8_t> bytes;
  const auto hashed = toggle_both<cuckoo_set<std::uint8_t>>(bytes);
  EXPECT_TRUE(std::ranges::is_permutation(hashed, bytes));
  std::set<short, std::greater<>> descending;
  const auto ordered = toggle_both<skip_set<short, std::greater<>>>(descending);
  EXPECT_TRUE(std::ranges::equal(ordered, descending));
}

}  // namespace
}  // namespace hashbound::test
