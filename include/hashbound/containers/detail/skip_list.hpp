#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include <hashbound/containers/container_shape.hpp>
#include <hashbound/containers/detail/coins.hpp>
#include <hashbound/containers/detail/key_functions.hpp>
#include <hashbound/containers/detail/node_list.hpp>
#include <hashbound/containers/detail/node_pool.hpp>
#include <hashbound/containers/detail/order_hint.hpp>
#include <hashbound/containers/detail/skip_lanes.hpp>

namespace hashbound::detail {

/// The Core of skip_map and skip_set. Nodes of each height have a pool of their own, so the few
/// tall ones, which every search reads, share cache lines and pages.
template <class Element, class Less, class Allocator>
class skip_list {
  using key_type = typename Element::key_type;
  using value_type = typename Element::value_type;
  using node = list_node<skip_hook, value_type>;
  using hints = order_hint<key_type, Less>;
  using lanes = skip_lanes<node, hints>;
  using skip_link = typename lanes::skip_link;

 public:
  using element = Element;
  using functions = order_functions<key_type, Less>;
  using allocator_type = Allocator;
  using iterator = list_iterator<node, typename Element::iterated>;
  using const_iterator = list_iterator<node, const value_type>;

  skip_list(const skip_list&) = delete;
  skip_list& operator=(const skip_list&) = delete;
  skip_list(skip_list&&) = delete;
  skip_list& operator=(skip_list&&) = delete;

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// Frees all memory.
  void clear() noexcept {
    destroy_values<node>(allocator_, ring_);
    for (std::size_t height = 0; height < heights_; ++height) pools_[height].release(allocator_);
    adopt(nullptr, nullptr, 0);
    lanes_.used = 0;
    size_ = 0;
  }

  [[nodiscard]] container_shape shape() const noexcept {
    container_shape shape{.levels = lanes_.used + 1,
                          .bytes = heights_ * (sizeof(skip_link) + sizeof(node_pool<node>))};
    for (std::size_t height = 0; height < heights_; ++height) shape.bytes += pools_[height].bytes();
    // moves[level]: how far a search moves on that level, to pass the node at hand.
    std::array<std::size_t, most_lanes + 1> moves{};
    std::size_t all_moves = 0;
    std::size_t links = 0;
    for (const list_hook* at = ring_.next; at != &ring_; at = at->next) {
      shape.longest_chain = std::max(shape.longest_chain, all_moves + shape.levels);
      const std::size_t top = static_cast<const node*>(at)->lanes;
      for (std::size_t level = 0; level < top; ++level) all_moves -= std::exchange(moves[level], 0);
      ++moves[top];
      ++all_moves;
      links += top + 1;
    }
    if (size_ > 0) shape.load = static_cast<double>(size_) / static_cast<double>(links);
    return shape;
  }

 protected:
  /// An element or the end, and the number of elements before it.
  struct place {
    iterator at;
    std::size_t index;
  };

  // NOLINTNEXTLINE(modernize-pass-by-value): allocators are cheap to copy.
  skip_list(functions&& given, const Allocator& allocator)
      : functions_(std::move(given)), allocator_(allocator) {}
  ~skip_list() { clear(); }

  void reseed(const seed& source) noexcept { coins_ = coins{source}; }

  [[nodiscard]] iterator first() const noexcept { return iterator{ring_.next}; }
  [[nodiscard]] iterator last() const noexcept { return iterator{const_cast<list_hook*>(&ring_)}; }

  /// The first element not below `key` or, if Upper, above it.
  template <bool Upper, class Query, class Path = typename lanes::no_path>
  [[nodiscard]] place bound(const Query& key, Path&& record = {}) const {
    constexpr bool hinted = hints::template exists<Query>;
    [[maybe_unused]] typename hints::type hint{};
    if constexpr (hinted) hint = hints::of(key);
    const auto precedes = [&](const list_hook* other) {
      const key_type& held = Element::key_of(static_cast<const node*>(other)->value);
      return Upper ? !functions_.less(key, held) : functions_.less(held, key);
    };
    // The last node found not to precede the key. The lanes below often lead to it again.
    const list_hook* limit = &ring_;
    const auto passes = [&](const skip_link& link, std::size_t lane, std::size_t /*rank*/) {
      if constexpr (hinted && hints::exact && !Upper) {
        return link.hint < hint;
      } else {
        if constexpr (hinted) {
          if (link.hint != hint) return link.hint < hint;
        }
        if (link.next == nullptr) return false;
        const node* other = lanes::node_of(link.next, lane);
        if (other != limit && precedes(other)) return true;
        limit = other;
        return false;
      }
    };
    auto [before, index] = lanes_.descend(passes, record);
    list_hook* at = before == nullptr ? ring_.next : before->next;
    for (; at != limit && at != &ring_ && precedes(at); at = at->next) ++index;
    return {iterator{at}, index};
  }

  /// Requires index <= size().
  template <class Path = typename lanes::no_path>
  [[nodiscard]] iterator at_index(std::size_t index, Path&& record = {}) const noexcept {
    const auto passes = [index](const skip_link& /*link*/, std::size_t /*lane*/, std::size_t rank) {
      return rank <= index;
    };
    const auto [before, rank] = lanes_.descend(passes, record);
    list_hook* at = before == nullptr ? ring_.next : before->next;
    for (std::size_t step = rank; step < index; ++step) at = at->next;
    return iterator{at};
  }

  template <class Query>
  [[nodiscard]] iterator locate(const Query& key) const {
    iterator found;
    if constexpr (hints::exact && hints::template exists<Query>) {
      // Half of all keys are met in a lane, which spares the farthest nodes.
      node* near = lanes_.approach(hints::of(key));
      found = near == nullptr ? first() : iterator{near};
      while (found != last() && functions_.less(Element::key_of(*found), key)) ++found;
    } else {
      found = bound<false>(key).at;
    }
    return matches(found, key) ? found : last();
  }

  template <class Query, class... Arguments>
  std::pair<iterator, bool> emplace_key(const Query& key, Arguments&&... arguments) {
    typename lanes::path before;
    const place found = bound<false>(key, before);
    if (matches(found.at, key)) return {found.at, false};
    return {insert_at(found, before, std::forward<Arguments>(arguments)...), true};
  }

  template <class... Arguments>
  std::pair<iterator, bool> emplace_whole(Arguments&&... arguments) {
    const std::size_t height = coins_.run_of_heads(most_lanes);
    if (height >= heights_) allow_height(height);
    node* const fresh = create(height, std::forward<Arguments>(arguments)...);
    undo creation{[&] { pools_[height].destroy(allocator_, fresh); }};
    const key_type& key = Element::key_of(fresh->value);
    typename lanes::path before;
    const place found = bound<false>(key, before);
    if (matches(found.at, key)) return {found.at, false};
    creation.dismiss();
    return {enter(fresh, found, before), true};
  }

  void prepare_for(const key_type& /*key*/) const noexcept {}

  /// Finds the way to the node by its rank, as comparisons might throw.
  void remove(iterator position) noexcept {
    typename lanes::path before;
    discard(at_index(size_ - lanes::distance_to_end(position.hook(), ring_), before), before);
  }

  template <class Query>
  bool remove_key(const Query& key) {
    typename lanes::path before;
    const iterator found = bound<false>(key, before).at;
    if (!matches(found, key)) return false;
    discard(found, before);
    return true;
  }

  void swap_elements(skip_list& other) noexcept {
    swap_rings(ring_, other.ring_);
    std::swap(lanes_, other.lanes_);
    std::swap(pools_, other.pools_);
    std::swap(heights_, other.heights_);
    std::swap(size_, other.size_);
    std::swap(coins_, other.coins_);
  }

  void copy_settings(const skip_list& other) noexcept { coins_ = other.coins_; }

  template <class Take>
  void fill_from(const skip_list& other, const Take& take) {
    copy_settings(other);
    typename lanes::path before;
    for (list_hook* at = other.ring_.next; at != &other.ring_; at = at->next) {
      const iterator end = at_index(size_, before);
      const auto construct = [&](auto&&... pieces) {
        insert_at({end, size_}, before, std::forward<decltype(pieces)>(pieces)...);
      };
      take(construct, static_cast<node*>(at)->value);
    }
  }

  [[no_unique_address]] functions functions_;
  [[no_unique_address]] Allocator allocator_;

 private:
  template <class Query>
  [[nodiscard]] bool matches(iterator lower_bound, const Query& key) const {
    return lower_bound != last() && !functions_.less(key, Element::key_of(*lower_bound));
  }

  template <class... Arguments>
  iterator insert_at(const place& where, typename lanes::path& before, Arguments&&... arguments) {
    const std::size_t height = coins_.run_of_heads(most_lanes);
    if (height >= heights_) [[unlikely]] {
      allow_height(height);
      (void)at_index(where.index, before);  // The heads have moved.
    }
    return enter(create(height, std::forward<Arguments>(arguments)...), where, before);
  }

  template <class... Arguments>
  [[gnu::always_inline]] node* create(std::size_t height, Arguments&&... arguments) {
    node* const fresh = pools_[height].create(allocator_, height * sizeof(skip_link),
                                              std::forward<Arguments>(arguments)...);
    fresh->lanes = height;
    return fresh;
  }

  [[gnu::always_inline]] iterator enter(node* fresh, const place& where,
                                        typename lanes::path& before) noexcept {
    fresh->insert_before(where.at.hook());
    lanes_.insert(fresh, hints::of(Element::key_of(fresh->value)), where.index + 1, size_, before);
    ++size_;
    return iterator{fresh};
  }

  void discard(iterator position, const typename lanes::path& before) noexcept {
    node* const doomed = static_cast<node*>(position.hook());
    lanes_.remove(doomed, before);
    doomed->unlink();
    --size_;
    pools_[doomed->lanes].destroy(allocator_, doomed);
  }

  [[gnu::noinline]] void allow_height(std::size_t height) {
    const std::size_t heights = height + 2;
    auto* heads = allocate_array<skip_link>(allocator_, heights);
    undo allocation{[&] { free_array(allocator_, heads, heights); }};
    auto* pools = allocate_array<node_pool<node>>(allocator_, heights);
    allocation.dismiss();
    std::uninitialized_value_construct_n(heads, heights);
    std::uninitialized_value_construct_n(pools, heights);
    std::copy_n(lanes_.heads, lanes_.used, heads);
    std::copy_n(pools_, heights_, pools);
    adopt(heads, pools, heights);
  }

  void adopt(skip_link* heads, node_pool<node>* pools, std::size_t heights) noexcept {
    if (heights_ > 0) {
      free_array(allocator_, lanes_.heads, heights_);
      free_array(allocator_, pools_, heights_);
    }
    lanes_.heads = heads;
    pools_ = pools;
    heights_ = heights;
  }

  list_hook ring_;
  lanes lanes_;
  /// By the number of lanes that a node has.
  node_pool<node>* pools_ = nullptr;
  /// The length of the arrays of heads and of pools.
  std::size_t heights_ = 0;
  std::size_t size_ = 0;
  coins coins_;
};

}  // namespace hashbound::detail
