#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include <hashbound/containers/container_shape.hpp>
#include <hashbound/containers/detail/chain_index.hpp>
#include <hashbound/containers/detail/key_functions.hpp>
#include <hashbound/containers/detail/node_list.hpp>
#include <hashbound/containers/detail/node_pool.hpp>

namespace hashbound::detail {

/// The Core of chained_map. Each node is in one chain, and in a ring in the order of insertion.
template <class Element, class Hash, class Equal, class Allocator>
class chained_table {
  using value_type = typename Element::value_type;
  using node = list_node<chain_hook, value_type>;

 public:
  using element = Element;
  using functions = hash_functions<typename Element::key_type, Hash, Equal>;
  using allocator_type = Allocator;
  using iterator = list_iterator<node, typename Element::iterated>;
  using const_iterator = list_iterator<node, const value_type>;

  chained_table(const chained_table&) = delete;
  chained_table& operator=(const chained_table&) = delete;
  chained_table(chained_table&&) = delete;
  chained_table& operator=(chained_table&&) = delete;

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// The number of chains.
  [[nodiscard]] std::size_t bucket_count() const noexcept { return index_.chains; }

  /// No chain is ever longer than this. It depends only on bucket_count() and the placement.
  [[nodiscard]] std::size_t chain_limit() const noexcept { return index_.cap; }

  /// Frees the nodes, and keeps the chains' heads.
  void clear() noexcept {
    if (size_ > 0) std::fill_n(index_.heads, index_.chains, nullptr);
    free_nodes();
    size_ = 0;
  }

  [[nodiscard]] container_shape shape() const noexcept {
    container_shape shape{.rebuilds = index_.key.redraws(),
                          .bytes = index_.chains * sizeof(void*) + pool_.bytes()};
    for (std::size_t chain = 0; chain < index_.chains; ++chain) {
      shape.longest_chain = std::max(shape.longest_chain, index_.length(chain));
    }
    if (size_ > 0) shape.load = static_cast<double>(size_) / static_cast<double>(index_.chains);
    return shape;
  }

 protected:
  /// The cap is derived for at most one element a chain.
  static constexpr float highest_load = 1;

  chained_table(functions&& given, const Allocator& allocator)
      : functions_(std::move(given)), allocator_(allocator) {}

  ~chained_table() {
    free_nodes();
    index_.release(allocator_);
  }

  void reseed(const seed& source) noexcept { index_.key = table_key{source}; }

  /// On an empty table.
  void use_two_choices(bool wanted) noexcept {
    index_.two_choice = wanted;
    index_.cap = chain_cap(index_.chains, wanted);
  }

  [[nodiscard]] iterator first() const noexcept { return iterator{ring_.next}; }
  [[nodiscard]] iterator last() const noexcept { return iterator{const_cast<list_hook*>(&ring_)}; }

  template <class Query>
  [[nodiscard, gnu::always_inline]] iterator locate(const Query& key) const {
    const place found = search(key, functions_.digest(key));
    return found.link == nullptr ? last() : iterator{*found.link};
  }

  template <class Query, class... Arguments>
  std::pair<iterator, bool> emplace_key(const Query& key, Arguments&&... arguments) {
    const std::uint64_t digest = functions_.digest(key);
    place found = search(key, digest);
    if (found.link != nullptr) return {iterator{*found.link}, false};
    if (size_ >= room_ || found.length >= index_.cap) [[unlikely]]
      found.chain = make_room(digest);
    return {append(digest, found.chain, std::forward<Arguments>(arguments)...), true};
  }

  template <class... Arguments>
  std::pair<iterator, bool> emplace_whole(Arguments&&... arguments) {
    node* const fresh = pool_.create(allocator_, 0, std::forward<Arguments>(arguments)...);
    undo creation{[&] { pool_.destroy(allocator_, fresh); }};
    const auto& key = Element::key_of(fresh->value);
    const std::uint64_t digest = functions_.digest(key);
    const place found = search(key, digest);
    if (found.link != nullptr) return {iterator{*found.link}, false};
    const std::size_t chain = make_room(digest);
    creation.dismiss();
    return {enter(fresh, digest, chain), true};
  }

  void prepare_for(const typename Element::key_type& /*key*/) const noexcept {}

  void remove(iterator position) noexcept {
    node* const doomed = static_cast<node*>(position.hook());
    index_.unlink(doomed);
    discard(doomed);
  }

  template <class Query>
  bool remove_key(const Query& key) {
    const place found = search(key, functions_.digest(key));
    if (found.link == nullptr) return false;
    discard(static_cast<node*>(std::exchange(*found.link, (*found.link)->chained)));
    return true;
  }

  void swap_elements(chained_table& other) noexcept {
    swap_rings(ring_, other.ring_);
    std::swap(index_, other.index_);
    std::swap(pool_, other.pool_);
    std::swap(size_, other.size_);
    std::swap(room_, other.room_);
    std::swap(load_limit_, other.load_limit_);
  }

  void copy_settings(const chained_table& other) noexcept {
    index_.key = other.index_.key;
    index_.two_choice = other.index_.two_choice;
    load_limit_ = other.load_limit_;
  }

  template <class Take>
  void fill_from(const chained_table& other, const Take& take) {
    copy_settings(other);
    if (other.size_ == 0) return;
    resize(other.index_.chains, 0);
    for (list_hook* at = other.ring_.next; at != &other.ring_; at = at->next) {
      node& source = *static_cast<node*>(at);
      const auto construct = [&](auto&&... pieces) {
        append(source.digest, make_room(source.digest), std::forward<decltype(pieces)>(pieces)...);
      };
      take(construct, source.value);
    }
  }

  [[nodiscard]] float load_limit() const noexcept { return load_limit_; }
  [[nodiscard]] std::size_t room() const noexcept { return room_; }

  void limit_load(float load) noexcept {
    load_limit_ = load;
    room_ = static_cast<std::size_t>(static_cast<double>(index_.chains) * load_limit_);
  }

  void resize(std::size_t chains, std::size_t elements) {
    if (chains == 0 && elements == 0) {
      free_nodes();
      index_.release(allocator_);
      index_ = {.key = index_.key, .two_choice = index_.two_choice};
    } else {
      const double needed = std::ceil(static_cast<double>(elements) / load_limit_);
      chains = std::bit_ceil(std::max({chains, static_cast<std::size_t>(needed), std::size_t{8}}));
      if (chains != index_.chains) rebuild(chains, std::nullopt);
    }
    limit_load(load_limit_);
  }

  [[no_unique_address]] functions functions_;
  [[no_unique_address]] Allocator allocator_;

 private:
  /// The link to a key's node or, if that is null, the shorter of its chains.
  struct place {
    chain_hook** link;
    std::size_t chain;
    std::size_t length;
  };

  template <class Query>
  [[nodiscard, gnu::always_inline]] place search(const Query& key, std::uint64_t digest) const {
    const place one = search_chain(key, digest, index_.chain_of(digest, 0));
    if (one.link != nullptr || !index_.two_choice) return one;
    const place other = search_chain(key, digest, index_.chain_of(digest, 1));
    return other.link != nullptr || other.length < one.length ? other : one;
  }

  template <class Query>
  [[nodiscard, gnu::always_inline]] place search_chain(const Query& key, std::uint64_t digest,
                                                       std::size_t chain) const {
    std::size_t length = 0;
    for (chain_hook** link = index_.heads + chain; *link != nullptr; link = &(*link)->chained) {
      const node& held = *static_cast<node*>(*link);
      if (held.digest == digest && functions_.equal(key, Element::key_of(held.value))) {
        return {link, chain, length};
      }
      ++length;
    }
    return {nullptr, chain, length};
  }

  void rebuild(std::size_t chains, std::optional<std::uint64_t> pending) {
    index_.rebuild(allocator_, ring_, chains, pending, hash_access::is_own<Hash>());
  }

  /// A chain that can take a key with this digest.
  std::size_t make_room(std::uint64_t digest) {
    if (size_ >= room_) resize(index_.chains, size_ + 1);
    const auto length_of = [this](std::size_t chain) { return index_.length(chain); };
    if (length_of(index_.shorter_chain(digest, length_of)) >= index_.cap) {
      rebuild(index_.chains, digest);
    }
    return index_.shorter_chain(digest, length_of);
  }

  template <class... Arguments>
  iterator append(std::uint64_t digest, std::size_t chain, Arguments&&... arguments) {
    return enter(pool_.create(allocator_, 0, std::forward<Arguments>(arguments)...), digest, chain);
  }

  [[gnu::always_inline]] iterator enter(node* fresh, std::uint64_t digest,
                                        std::size_t chain) noexcept {
    fresh->digest = digest;
    fresh->insert_before(&ring_);
    index_.link(fresh, chain);
    ++size_;
    return iterator{fresh};
  }

  void discard(node* doomed) noexcept {
    doomed->unlink();
    --size_;
    pool_.destroy(allocator_, doomed);
  }

  void free_nodes() noexcept {
    destroy_values<node>(allocator_, ring_);
    pool_.release(allocator_);
  }

  chain_index index_;
  list_hook ring_;
  node_pool<node> pool_;
  std::size_t size_ = 0;
  /// The size at which the table grows.
  std::size_t room_ = 0;
  /// A fuller table mispredicts the end of a chain more often, and hits are then no faster than
  /// those of std::unordered_map.
  float load_limit_ = 0.5F;
};

}  // namespace hashbound::detail
