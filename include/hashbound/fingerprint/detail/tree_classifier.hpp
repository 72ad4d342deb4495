#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/core/detail/mersenne_field.hpp>
#include <hashbound/probability/tail_bounds.hpp>

namespace hashbound::detail {

/// Numbers the isomorphism classes of rooted trees as it meets them, children first. Each class has
/// a random weight, and a tree is known by the sum of the weights of its root's children.
template <class Field>
class tree_classifier {
  using element = typename Field::element;

 public:
  static constexpr std::uint32_t leaf = 0;

  /// What is known of a node's children. All bytes are 0 at first.
  struct [[gnu::packed, gnu::aligned(4)]] children {
    element sum;
    std::uint32_t highest_class;
  };

  tree_classifier(const seed& source, std::size_t nodes)
      : draw_(source, stream_id::tree), others_(source) {
    classes_.reserve(nodes + 1);
    ask_for_huge_pages(classes_.data(), classes_.capacity() * sizeof(tree_class));
    classes_.push_back({.weight = 1});
  }

  void add_child(children& to, std::uint32_t child_class) const noexcept {
    to = {Field::add(to.sum, classes_[child_class].weight),
          std::max(std::uint32_t{to.highest_class}, child_class)};
  }

  static void add_leaves(children& to, std::uint32_t count) noexcept {
    to.sum = Field::add(to.sum, count % Field::prime);
  }

  /// Of a node that has children.
  std::uint32_t class_of(const children& all) {
    // Most classes are the only one with their highest child, and so need no hash table.
    tree_class& child = classes_[all.highest_class];
    const auto fresh = static_cast<std::uint32_t>(classes_.size());
    const element sum = all.sum;
    if (child.first_parent == leaf) {
      child.first_parent = fresh;
      child.first_parent_sum = sum;
    } else if (child.first_parent_sum == sum) {
      return child.first_parent;
    } else if (const auto [known, is_new] = others_.try_emplace(sum, fresh); !is_new) {
      return known->second;
    }
    classes_.push_back({.weight = Field::draw_from(draw_)});
    return fresh;
  }

  /// That any two of so many subtrees are wrongly put in one class.
  static double error_bound(std::size_t nodes) {
    return union_bound(pairs_of(nodes), 1 / Field::size);
  }

 private:
  struct [[gnu::packed, gnu::aligned(4)]] tree_class {
    element weight;
    element first_parent_sum = 0;
    std::uint32_t first_parent = leaf;
  };

  generator draw_;
  std::vector<tree_class> classes_;
  cuckoo_map<element, std::uint32_t> others_;
};

}  // namespace hashbound::detail
