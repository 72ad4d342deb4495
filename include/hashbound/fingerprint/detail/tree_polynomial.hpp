#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <hashbound/core/detail/mersenne_field.hpp>
#include <hashbound/fingerprint/fingerprint.hpp>
#include <hashbound/probability/tail_bounds.hpp>

namespace hashbound::detail {

/// Evaluates the polynomials of subtrees, children first: x[0] for a leaf, and for a node of height
/// h, x[h] plus the product of its children's. Users store the values, so they must never change.
///
/// To the walks of tree_walk.hpp it is a classifier that gives each inner node a class of its own.
template <class Field>
class tree_polynomial {
  using element = typename Field::element;

 public:
  static constexpr std::uint32_t leaf = 0;

  /// What is known of a node's children. All bytes are 0 at first.
  struct [[gnu::packed, gnu::aligned(8)]] children {
    /// Has a meaning once `nodes` is above 0.
    element product;
    std::uint32_t nodes;
    std::uint32_t greatest_height;
  };

  explicit tree_polynomial(const seed& source)
      : draw_(source, stream_id::tree_hash), unrooted_point_(Field::draw_from(draw_)) {
    subtrees_.push_back({point_at(0), 1, 0});
  }

  void add_child(children& to, std::uint32_t child) const noexcept {
    include(to, subtrees_[child]);
  }

  void add_leaves(children& to, std::uint32_t count) const noexcept {
    if (count == 0) return;
    include(to, {count == 1 ? points_[0] : Field::power(points_[0], count), count, 0});
  }

  /// Of a node that has children.
  std::uint32_t class_of(const children& all) {
    const std::uint32_t height = all.greatest_height + 1;
    subtrees_.push_back({Field::add(point_at(height), all.product), all.nodes + 1, height});
    return static_cast<std::uint32_t>(subtrees_.size() - 1);
  }

  [[nodiscard]] fingerprint rooted(std::uint32_t top) const noexcept {
    return make_fingerprint(subtrees_[top].value, subtrees_[top].nodes);
  }

  /// Of the tree at its one centroid, or of the halves at its two.
  [[nodiscard]] fingerprint unrooted(std::span<const std::uint32_t> centroids) const noexcept {
    children all{};
    for (const std::uint32_t centroid : centroids) add_child(all, centroid);
    return make_fingerprint(Field::add(unrooted_point_, all.product), all.nodes);
  }

  /// That two different trees of so many nodes have one value. The degree is at most the leaves.
  static double collision_bound(std::uint64_t nodes) {
    return union_bound(static_cast<double>(nodes), 1 / Field::size);
  }

 private:
  struct [[gnu::packed, gnu::aligned(8)]] subtree {
    element value;
    std::uint32_t nodes;
    std::uint32_t height;
  };

  static void include(children& to, const subtree& child) noexcept {
    const element value = child.value;
    to = {to.nodes == 0 ? value : Field::multiply(to.product, value), to.nodes + child.nodes,
          std::max(std::uint32_t{to.greatest_height}, std::uint32_t{child.height})};
  }

  element point_at(std::size_t height) {
    while (points_.size() <= height) points_.push_back(Field::draw_from(draw_));
    return points_[height];
  }

  generator draw_;
  element unrooted_point_;
  std::vector<element> points_;
  std::vector<subtree> subtrees_;
};

}  // namespace hashbound::detail
