// The greatest sum^2 / length of an interval within each of many ranges (QOJ 3276).
//
// A best interval starts at the strictly lowest of its prefix sums and ends at the strictly
// highest, or the other way round: else a shorter one would have as large a sum. So the starts for
// one end are records of the prefix sums, of which a random walk has about sqrt(n), and only those
// since the last sum that was higher. A Fenwick tree keeps the best candidate from each start on,
// while the end sweeps to the right. The answers are always right: the error bound is 0. Values
// that are not random can take O(n^2 log n) time.

#include <numeric>
#include <vector>

#include "input.hpp"

namespace {

struct fraction {
  friend bool operator<(const fraction& a, const fraction& b) {
    __extension__ using wide = __int128;
    return wide{a.top} * b.bottom < wide{b.top} * a.bottom;
  }

  std::int64_t top = 0;
  std::int64_t bottom = 1;
};

class best_from {
 public:
  explicit best_from(std::size_t size) : nodes_(size + 1) {}

  void offer(std::size_t start, const fraction& value) {
    for (std::size_t at = start + 1; at != 0 && nodes_[at] < value; at &= at - 1)
      nodes_[at] = value;
  }

  /// The best whose start is not before this one.
  [[nodiscard]] fraction operator()(std::size_t start) const {
    fraction best;
    for (std::size_t at = start + 1; at < nodes_.size(); at += at & -at)
      best = std::max(best, nodes_[at]);
    return best;
  }

 private:
  std::vector<fraction> nodes_;
};

/// The places whose prefix sum, times `sign`, is below all later ones so far.
class record_stack {
 public:
  record_stack(const std::vector<std::int64_t>& sums, std::int64_t sign)
      : sums_(&sums), sign_(sign) {}

  void push(std::size_t end) {
    while (!places.empty() && sign_ * (*sums_)[places.back()] >= sign_ * (*sums_)[end])
      places.pop_back();
    places.push_back(end);
  }

  /// From here on, no earlier place is below the last.
  [[nodiscard]] std::size_t stretch() const {
    return places.size() < 2 ? 0 : places[places.size() - 2] + 1;
  }

  std::vector<std::size_t> places{0};

 private:
  const std::vector<std::int64_t>* sums_;
  std::int64_t sign_;
};

/// Offers the intervals to the last of `starts` from the others, back to `first`.
void offer_candidates(const std::vector<std::int64_t>& sums, const std::vector<std::size_t>& starts,
                      std::size_t first, best_from& tree) {
  const std::size_t end = starts.back();
  fraction best;
  for (auto start = starts.rbegin() + 1; start != starts.rend() && *start >= first; ++start) {
    const std::int64_t sum = sums[end] - sums[*start];
    const fraction value{sum * sum, static_cast<std::int64_t>(end - *start)};
    if (best < value) tree.offer(*start, best = value);
  }
}

std::string solve(problems::input& in) {
  const std::size_t size = in.integer("n", 1, 100'000);
  std::vector<std::int64_t> sums{0};
  while (sums.size() <= size)
    sums.push_back(sums.back() + in.integer<std::int64_t>("a value", -1000, 1001));
  std::vector<fraction> answers(in.integer("q", 0, 300'000));
  std::vector<std::vector<std::pair<std::size_t, fraction*>>> ending_at(size + 1);
  for (fraction& answer : answers) {
    const std::size_t first = in.integer("l", 1, size);
    ending_at[in.integer("r", first, size)].emplace_back(first - 1, &answer);
  }

  best_from tree{size};
  record_stack lows{sums, 1};
  record_stack highs{sums, -1};
  for (std::size_t end = 1; end <= size; ++end) {
    lows.push(end);
    highs.push(end);
    offer_candidates(sums, lows.places, highs.stretch(), tree);
    offer_candidates(sums, highs.places, lows.stretch(), tree);
    for (const auto& [start, answer] : ending_at[end]) *answer = tree(start);
  }
  std::string text;
  for (const auto& [top, bottom] : answers) {
    const std::int64_t common = std::gcd(top, bottom);
    text += std::to_string(top / common) + ' ' + std::to_string(bottom / common) + '\n';
  }
  return text;
}

}  // namespace

int main() { return problems::run(solve); }
