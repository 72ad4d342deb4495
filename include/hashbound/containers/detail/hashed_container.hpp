#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <stdexcept>
#include <utility>

#include <hashbound/containers/detail/unique_container.hpp>
#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/fail.hpp>

namespace hashbound::detail {

/// The interface of std::unordered_set, less buckets and nodes.
///
/// Its Core also has bucket_count(), room(), load_limit(), limit_load(load), highest_load, and
/// resize(buckets, elements), which makes room for at least that many of both.
template <class Core>
class hashed_container : public unique_container<Core> {
  using base = unique_container<Core>;

 protected:
  using typename base::element;
  using typename base::functions;
  template <class Query>
  using query = typename base::template query<Query>;

 public:
  using hasher = decltype(functions::hasher);
  using key_equal = decltype(functions::key_equal);
  using typename base::allocator_type;
  using typename base::const_iterator;
  using typename base::iterator;
  using typename base::key_type;
  using typename base::size_type;
  using typename base::value_type;

  using base::base;
  hashed_container() = default;

  explicit hashed_container(size_type buckets, const hasher& hash = hasher(),
                            const key_equal& equal = key_equal(),
                            const allocator_type& allocator = allocator_type())
      : base(functions{{}, hash, equal}, allocator) {
    rehash(buckets);
  }
  hashed_container(size_type buckets, const allocator_type& allocator)
      : hashed_container(buckets, hasher(), key_equal(), allocator) {}
  hashed_container(size_type buckets, const hasher& hash, const allocator_type& allocator)
      : hashed_container(buckets, hash, key_equal(), allocator) {}

  template <readable Input>
  hashed_container(Input from, Input to, size_type buckets = 0, const hasher& hash = hasher(),
                   const key_equal& equal = key_equal(),
                   const allocator_type& allocator = allocator_type())
      : hashed_container(buckets, hash, equal, allocator) {
    this->insert(from, to);
  }
  template <readable Input>
  hashed_container(Input from, Input to, const allocator_type& allocator)
      : hashed_container(from, to, 0, allocator) {}
  template <readable Input>
  hashed_container(Input from, Input to, size_type buckets, const allocator_type& allocator)
      : hashed_container(from, to, buckets, hasher(), key_equal(), allocator) {}
  template <readable Input>
  hashed_container(Input from, Input to, size_type buckets, const hasher& hash,
                   const allocator_type& allocator)
      : hashed_container(from, to, buckets, hash, key_equal(), allocator) {}

  hashed_container(std::initializer_list<value_type> values, size_type buckets = 0,
                   const hasher& hash = hasher(), const key_equal& equal = key_equal(),
                   const allocator_type& allocator = allocator_type())
      : hashed_container(values.begin(), values.end(), buckets, hash, equal, allocator) {}
  hashed_container(std::initializer_list<value_type> values, const allocator_type& allocator)
      : hashed_container(values, 0, allocator) {}
  hashed_container(std::initializer_list<value_type> values, size_type buckets,
                   const allocator_type& allocator)
      : hashed_container(values, buckets, hasher(), key_equal(), allocator) {}
  hashed_container(std::initializer_list<value_type> values, size_type buckets, const hasher& hash,
                   const allocator_type& allocator)
      : hashed_container(values, buckets, hash, key_equal(), allocator) {}

  [[nodiscard]] hasher hash_function() const { return this->functions_.hasher; }
  [[nodiscard]] key_equal key_eq() const { return this->functions_.key_equal; }

  template <class Query = key_type>
  [[nodiscard]] size_type count(const query<Query>& key) const {
    return this->contains(key) ? 1 : 0;
  }
  template <class Query = key_type>
  [[nodiscard]] std::pair<iterator, iterator> equal_range(const query<Query>& key) {
    return range_of(this->lookup(key));
  }
  template <class Query = key_type>
  [[nodiscard]] std::pair<const_iterator, const_iterator> equal_range(
      const query<Query>& key) const {
    return range_of(this->lookup(key));
  }

  [[nodiscard]] float load_factor() const noexcept {
    return static_cast<float>(this->size()) /
           static_cast<float>(std::max<size_type>(this->bucket_count(), 1));
  }
  [[nodiscard]] float max_load_factor() const noexcept { return this->load_limit(); }

  /// Takes effect at the next insertion, and only up to the most that the structure can bear.
  /// Throws std::invalid_argument unless `load` is positive.
  void max_load_factor(float load) {
    require_argument(load > 0, "max_load_factor: the load must be positive");
    this->limit_load(std::clamp(load, lowest_load, Core::highest_load));
  }

  /// Makes bucket_count() at least `buckets`. rehash(0) shrinks the table to fit.
  void rehash(size_type buckets) { this->resize(checked(buckets), this->size()); }

  /// Up to `elements` will fit without growth. Never shrinks.
  void reserve(size_type elements) {
    if (checked(elements) > this->room()) this->resize(0, std::max(elements, this->size()));
  }

  friend bool operator==(const hashed_container& a, const hashed_container& b) {
    return a.size() == b.size() && std::all_of(a.begin(), a.end(), [&b](const value_type& value) {
             const auto found = b.find(element::key_of(value));
             return found != b.end() && *found == value;
           });
  }

 private:
  static constexpr float lowest_load = 1.0F / 64;

  static size_type checked(size_type count) {
    if (count > most_elements) fail<std::length_error>("a table cannot be this large");
    return count;
  }

  [[nodiscard]] std::pair<iterator, iterator> range_of(iterator found) const noexcept {
    return {found, found == this->last() ? found : std::next(found)};
  }
};

}  // namespace hashbound::detail
