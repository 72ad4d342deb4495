#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/unique_container.hpp>

namespace hashbound::detail {

/// The interface of std::set, less nodes, with rank and select.
///
/// Its Core also has bound<Upper>(query) and at_index(index).
template <class Core>
class ordered_container : public unique_container<Core> {
  using base = unique_container<Core>;

 protected:
  using typename base::element;
  using typename base::functions;
  template <class Query>
  using query = typename base::template query<Query>;

 public:
  using key_compare = decltype(functions::key_compare);
  using typename base::allocator_type;
  using typename base::const_iterator;
  using typename base::iterator;
  using typename base::key_type;
  using typename base::size_type;
  using typename base::value_type;
  using reverse_iterator = std::reverse_iterator<iterator>;
  using const_reverse_iterator = std::reverse_iterator<const_iterator>;

  struct value_compare {
    bool operator()(const value_type& a, const value_type& b) const {
      return comp(element::key_of(a), element::key_of(b));
    }

    key_compare comp;
  };

  using base::base;
  ordered_container() = default;

  explicit ordered_container(const key_compare& less,
                             const allocator_type& allocator = allocator_type())
      : base(functions{{}, less}, allocator) {}

  template <readable Input>
  ordered_container(Input from, Input to, const key_compare& less = key_compare(),
                    const allocator_type& allocator = allocator_type())
      : ordered_container(less, allocator) {
    this->insert(from, to);
  }
  template <readable Input>
  ordered_container(Input from, Input to, const allocator_type& allocator)
      : ordered_container(from, to, key_compare(), allocator) {}

  ordered_container(std::initializer_list<value_type> values,
                    const key_compare& less = key_compare(),
                    const allocator_type& allocator = allocator_type())
      : ordered_container(values.begin(), values.end(), less, allocator) {}
  ordered_container(std::initializer_list<value_type> values, const allocator_type& allocator)
      : ordered_container(values, key_compare(), allocator) {}

  [[nodiscard]] key_compare key_comp() const { return this->functions_.key_compare; }
  [[nodiscard]] value_compare value_comp() const { return {key_comp()}; }

  [[nodiscard]] reverse_iterator rbegin() noexcept { return reverse_iterator{this->end()}; }
  [[nodiscard]] reverse_iterator rend() noexcept { return reverse_iterator{this->begin()}; }
  [[nodiscard]] const_reverse_iterator rbegin() const noexcept { return crbegin(); }
  [[nodiscard]] const_reverse_iterator rend() const noexcept { return crend(); }
  [[nodiscard]] const_reverse_iterator crbegin() const noexcept {
    return const_reverse_iterator{this->end()};
  }
  [[nodiscard]] const_reverse_iterator crend() const noexcept {
    return const_reverse_iterator{this->begin()};
  }

  template <class Query = key_type>
  [[nodiscard]] iterator lower_bound(const query<Query>& key) {
    return bound_of<false>(key).at;
  }
  template <class Query = key_type>
  [[nodiscard]] const_iterator lower_bound(const query<Query>& key) const {
    return bound_of<false>(key).at;
  }
  template <class Query = key_type>
  [[nodiscard]] iterator upper_bound(const query<Query>& key) {
    return bound_of<true>(key).at;
  }
  template <class Query = key_type>
  [[nodiscard]] const_iterator upper_bound(const query<Query>& key) const {
    return bound_of<true>(key).at;
  }
  template <class Query = key_type>
  [[nodiscard]] std::pair<iterator, iterator> equal_range(const query<Query>& key) {
    return {lower_bound<Query>(key), upper_bound<Query>(key)};
  }
  template <class Query = key_type>
  [[nodiscard]] std::pair<const_iterator, const_iterator> equal_range(
      const query<Query>& key) const {
    return {lower_bound<Query>(key), upper_bound<Query>(key)};
  }

  /// A query of another type may be equivalent to several keys.
  template <class Query = key_type>
  [[nodiscard]] size_type count(const query<Query>& key) const {
    if constexpr (functions::by_view || std::is_same_v<query<Query>, key_type>) {
      return this->contains(key) ? 1 : 0;
    } else {
      return bound_of<true>(key).index - rank<Query>(key);
    }
  }

  /// The number of keys that come before `key`, which need not be present.
  template <class Query = key_type>
  [[nodiscard]] size_type rank(const query<Query>& key) const {
    return bound_of<false>(key).index;
  }

  /// The element of this rank, or end() if there are not that many.
  [[nodiscard]] iterator select(size_type index) noexcept {
    return this->at_index(std::min(index, this->size()));
  }
  [[nodiscard]] const_iterator select(size_type index) const noexcept {
    return this->at_index(std::min(index, this->size()));
  }

  friend bool operator==(const ordered_container& a, const ordered_container& b) {
    return a.size() == b.size() && std::equal(a.begin(), a.end(), b.begin());
  }

  /// Tuples compare by <=> where their elements have it, and else by <.
  friend auto operator<=>(const ordered_container& a, const ordered_container& b) {
    return std::lexicographical_compare_three_way(
        a.begin(), a.end(), b.begin(), b.end(),
        [](const auto& x, const auto& y) { return std::tie(x) <=> std::tie(y); });
  }

 private:
  template <bool Upper, class Query>
  [[nodiscard]] auto bound_of(const Query& key) const {
    return this->template bound<Upper>(functions::probe(key));
  }
};

}  // namespace hashbound::detail
