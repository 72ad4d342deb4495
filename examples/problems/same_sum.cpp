// Under additions to ranges: can a range be split into pairs that all have one sum (QOJ 9774)?
//
// That sum s is twice the mean. The split exists just if the multisets of a and of s - a are equal,
// which is if the sum of x^a equals x^s times the sum of x^-a as a polynomial. A segment tree keeps
// both sums at a random x modulo a prime near 2^64. Values stay below 2^36, so unequal polynomials
// agree at x with probability below 3 * 2^-28. With two such x, and under 2^18 queries, any answer
// is wrong with probability below 2^-34.

#include <functional>
#include <vector>

#include <hashbound/core/residue.hpp>
#include <hashbound/probability/random_source.hpp>

#include "input.hpp"

namespace {

using hashbound::residue;
constexpr std::uint64_t prime = ~std::uint64_t{0} - 58;
constexpr std::size_t largest = 200'000;

/// A number for each of x, 1/x, y and 1/y. Residues of one modulus are kept as their values.
using four = std::array<std::uint64_t, 4>;

four each_of(const four& a, const four& b, auto operation) {
  four result{};
  for (std::size_t at = 0; at < 4; ++at)
    result[at] = operation(residue{a[at], prime}, residue{b[at], prime}).value();
  return result;
}

/// What some values sum to: themselves, and the powers that they give.
struct sums {
  friend sums operator+(const sums& a, const sums& b) {
    return {a.total + b.total, each_of(a.powers, b.powers, std::plus{})};
  }

  /// After the one value of `step` was added to each of `count` values.
  [[nodiscard]] sums moved(const sums& step, std::size_t count) const {
    if (step.total == 0) return *this;
    return {total + step.total * count, each_of(powers, step.powers, std::multiplies{})};
  }

  std::uint64_t total = 0;
  four powers{};
};

/// A node's sums include the additions to it and below it, and not those above it.
class segment_tree {
 public:
  explicit segment_tree(const std::vector<sums>& values) : size_(values.size()), nodes_(2 * size_) {
    build(whole(), values);
  }

  void add(std::size_t begin, std::size_t end, const sums& step) { add(whole(), begin, end, step); }
  [[nodiscard]] sums sum(std::size_t begin, std::size_t end) const {
    return sum(whole(), begin, end);
  }

 private:
  struct part {
    [[nodiscard]] part left() const { return {node + 1, begin, (begin + end) / 2}; }
    [[nodiscard]] part right() const { return {node + 2 * (left().end - begin), left().end, end}; }

    std::size_t node;
    std::size_t begin;
    std::size_t end;
  };

  struct entry {
    sums own;
    sums added{0, {1, 1, 1, 1}};
  };

  [[nodiscard]] part whole() const { return {0, 0, size_}; }

  void join(const part& at) {
    nodes_[at.node].own = (nodes_[at.left().node].own + nodes_[at.right().node].own)
                              .moved(nodes_[at.node].added, at.end - at.begin);
  }

  void build(const part& at, const std::vector<sums>& values) {
    nodes_[at.node].own = values[at.begin];
    if (at.end - at.begin == 1) return;
    build(at.left(), values);
    build(at.right(), values);
    join(at);
  }

  void add(const part& at, std::size_t begin, std::size_t end, const sums& step) {
    if (begin <= at.begin && at.end <= end) {
      auto& [own, added] = nodes_[at.node];
      own = own.moved(step, at.end - at.begin);
      added = added.moved(step, 1);
      return;
    }
    if (begin < at.left().end) add(at.left(), begin, end, step);
    if (end > at.left().end) add(at.right(), begin, end, step);
    join(at);
  }

  [[nodiscard]] sums sum(const part& at, std::size_t begin, std::size_t end) const {
    if (end <= at.begin || at.end <= begin) return {};
    if (begin <= at.begin && at.end <= end) return nodes_[at.node].own;
    return (sum(at.left(), begin, end) + sum(at.right(), begin, end))
        .moved(nodes_[at.node].added, std::min(end, at.end) - std::max(begin, at.begin));
  }

  std::size_t size_;
  std::vector<entry> nodes_;
};

/// For each value that can be given.
std::vector<sums> random_powers() {
  hashbound::random_source random;
  const residue x{1 + random.below(prime - 1), prime};
  const residue y{1 + random.below(prime - 1), prime};
  const sums one{1, {x.value(), (1 / x).value(), y.value(), (1 / y).value()}};
  std::vector<sums> powers{{0, {1, 1, 1, 1}}};
  while (powers.size() <= largest) powers.push_back(powers.back().moved(one, 1));
  return powers;
}

bool splits(const sums& range, std::size_t count, const four& points) {
  if (2 * range.total % count != 0) return false;
  return std::ranges::all_of(std::array{0U, 2U}, [&](std::size_t at) {
    return residue{points[at], prime}.pow(2 * range.total / count) * range.powers[at + 1] ==
           range.powers[at];
  });
}

std::string solve(problems::input& in) {
  const std::vector<sums> powers = random_powers();
  std::vector<sums> values(in.integer("n", 1, largest));
  std::size_t queries = in.integer("q", 0, largest);
  for (sums& value : values) value = powers[in.integer("a value", 0, largest)];
  segment_tree tree{values};
  std::string answers;
  for (; queries != 0; --queries) {
    const bool adds = in.integer("an operation", 1, 2) == 1;
    const std::size_t begin = in.integer("L", 1, values.size()) - 1;
    const std::size_t end = in.integer("R", begin + 1, values.size());
    if (adds) {
      tree.add(begin, end, powers[in.integer("v", 0, largest)]);
    } else {
      if ((end - begin) % 2 != 0) in.refuse("the range must have an even length");
      answers += splits(tree.sum(begin, end), end - begin, powers[1].powers) ? "YES\n" : "NO\n";
    }
  }
  return answers;
}

}  // namespace

int main() { return problems::run(solve); }
