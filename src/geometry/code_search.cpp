#include "geometry/code_search.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <hashbound/core/detail/interruption.hpp>

#include "core/scratch.hpp"
#include "geometry/query_coders.hpp"

namespace hashbound::detail {
namespace {

/// A number that `count` of the values do not exceed, and not many more. Requires `count` values.
float value_above(std::span<const float> values, std::size_t count, std::vector<float>& room) {
  // Each of these groups gives its lowest.
  const std::size_t groups = std::min(round_up(2 * count, 8), values.size());
  room.assign(values.begin(), values.subspan(groups).begin());
  for (std::size_t first = groups; first + groups <= values.size(); first += groups) {
    for (std::size_t at = 0; at < groups; ++at) room[at] = std::min(room[at], values[first + at]);
  }
  // The lowest that has enough at or below it. Counting is quicker than sorting so few.
  float found = HUGE_VALF;
  for (const float candidate : room) {
    std::uint32_t below = 0;
    for (const float other : room) below += other <= candidate ? 1 : 0;
    found = std::min(found, below >= count ? candidate : HUGE_VALF);
  }
  return found;
}

template <class Coder>
class group_search {
 public:
  group_search(const coded_index& index, const embedded_queries& queries,
               std::vector<shortlist> lists, search_goal goal, search_budget budget)
      : index_(&index),
        store_(index.narrowed != nullptr ? index.narrowed : index.codes),
        layers_(store_->scanned_layers()),
        errors_(store_->layers.back().errors.data()),
        queries_(&queries),
        goal_(goal),
        budget_(budget),
        may_give_up_early_(index.plan->risk == 0 && lists.size() >= 64),
        coder_(queries),
        lists_(std::move(lists)),
        nearness_(lists_.size() * store_->leaves()),
        outcomes_(lists_.size()),
        hits_(std::min(scan_queries, lists_.size()) * std::min(most_leaf_points, store_->size())) {
    // So many centres stay in the nearest cache.
    const std::size_t together = round_up(divide_up(6144, store_->width), 4);
    for (std::size_t leaf = 0; leaf < store_->leaves(); leaf += together) {
      for (std::size_t query = 0; query < lists_.size(); ++query) {
        best_code_kernels().nearness(queries.vector(query), store_->centre(leaf),
                                     std::min(together, store_->leaves() - leaf), store_->width,
                                     queries.is_dot, &nearness(query, leaf));
      }
    }
  }

  std::vector<search_outcome> run() && {
    // Among a few leaves, scanning them for all queries at once saves more than their order does.
    const bool is_small = store_->leaves() <= 4 && lists_.size() > 1 && index_->plan->risk == 0;
    if (!is_small && !goal_.takes_all(*index_->space)) {
      for (std::size_t query = 0; query < lists_.size(); ++query) start(query);
    }
    std::vector<leaf_visit> room(lists_.size());
    for (std::size_t leaf = 0; leaf < store_->leaves(); ++leaf) {
      if (leaf % 64 == 63) check_interruption();
      std::size_t count = 0;
      for (std::size_t query = 0; query < lists_.size(); ++query)
        count += plan_visit(query, leaf, room[count]) ? 1 : 0;
      const std::span visits{room.data(), count};
      if (!std::ranges::is_sorted(visits, std::greater{}, &leaf_visit::end))
        std::ranges::sort(visits, std::greater{}, &leaf_visit::end);
      for (std::size_t at = 0; at < visits.size(); at += scan_queries) {
        scan(leaf, {&visits[at], std::min(scan_queries, visits.size() - at)}, is_small);
      }
    }
    for (std::size_t query = 0; query < lists_.size(); ++query) {
      lists_[query].tighten();
      outcomes_[query].has_given_up =
          has_given_up(query) || lists_[query].waiting() > budget_.measured;
      if (!outcomes_[query].has_given_up) outcomes_[query].found = lists_[query].finish();
      outcomes_[query].measured = lists_[query].work();
    }
    return std::move(outcomes_);
  }

 private:
  /// As in a leaf_visit, and infinite once the leaf is done.
  float& nearness(std::size_t query, std::size_t leaf) noexcept {
    return nearness_[query * store_->leaves() + leaf];
  }

  std::size_t likeliest_leaf(std::size_t query) noexcept {
    const float* own = &nearness(query, 0);
    const float lengths_count = queries_->is_dot ? 1 : 0;
    std::size_t best = 0;
    float least = HUGE_VALF;
    for (std::size_t leaf = 0; leaf < store_->leaves(); ++leaf) {
      const float key = own[leaf] - lengths_count * store_->leaf_radii[leaf];
      best = key < least ? leaf : best;
      least = std::min(least, key);
    }
    return best;
  }

  /// The nearest leaves come first, since they give a short reach.
  void start(std::size_t query) {
    constexpr std::size_t most_leaves = 16;
    const code_store& all = *index_->codes;
    const std::size_t spare = index_->plan->kind == code_kind::signs
                                  ? 2048
                                  : (std::size_t{1} << 16) / std::max<std::size_t>(all.width, 128);
    const std::size_t enough = (std::min<std::size_t>(goal_.count, 1024) + spare) *
                               index_->space->size() / goal_.eligible(*index_->space);
    for (std::size_t done = 0, covered = 0;
         done < std::min(most_leaves, all.leaves()) && covered < enough; ++done) {
      const std::size_t leaf = likeliest_leaf(query);
      if (leaf_visit next{}; plan_visit(query, leaf, next)) scan(leaf, {&next, 1}, true);
      covered += all.end(leaf) - all.begin(leaf);
      nearness(query, leaf) = HUGE_VALF;
    }
    lists_[query].tighten();
  }

  /// Once it has, it may have passed over a leaf, and so must not go on if its list shrinks again.
  bool has_given_up(std::size_t query) noexcept {
    const std::size_t work = lists_[query].work();
    search_outcome& outcome = outcomes_[query];
    // In a large group a dense scan is cheap, so codes that rule out nothing get less patience.
    const bool is_hopeless = may_give_up_early_ && 4 * work > budget_.listed &&
                             8 * work > 7 * outcome.scanned && work > 8 * goal_.count;
    outcome.has_given_up = outcome.has_given_up || work > budget_.listed || is_hopeless;
    return outcome.has_given_up;
  }

  /// Returns whether there is anything to scan.
  bool plan_visit(std::size_t query, std::size_t leaf, leaf_visit& visit) noexcept {
    const float near = nearness(query, leaf);
    if (near == HUGE_VALF || has_given_up(query)) return false;
    const float slack = float_slack(store_->width);
    const float gap = queries_->is_dot ? near - slack * store_->centre_lengths[leaf]
                                       : std::sqrt(near) * (1 - slack) - queries_->errors[query];
    const float reach = lists_[query].reach();
    visit = {query, store_->end(leaf, gap - reach), near, gap, reach};
    return visit.end != store_->begin(leaf);
  }

  /// The first visit reaches furthest.
  void scan(std::size_t leaf, std::span<const leaf_visit> visits, bool may_seek_reach) {
    std::array<coded_query, scan_queries> coded;
    bool have_no_reach = may_seek_reach && goal_.allowed == nullptr && goal_.count <= most_first;
    for (std::size_t at = 0; at < visits.size(); ++at) {
      coder_.code(at, leaf, visits[at], coded[at]);
      outcomes_[visits[at].query].scanned += visits[at].end - store_->begin(leaf);
      have_no_reach = have_no_reach && visits[at].reach == HUGE_VALF;
    }
    const scan_job job{layers_,
                       index_->live,
                       store_->begin(leaf),
                       coded.data(),
                       visits.size(),
                       coder_.bend(),
                       nullptr,
                       0};
    if (have_no_reach && visits[0].end - job.begin >= 4 * goal_.count)
      return scan_for_a_reach(job, visits);
    const code_hit* end = coder_.scan(job, hits_.data());
    const bool must_ask =
        goal_.allowed != nullptr && job.live == nullptr && store_ == index_->codes;
    for (const code_hit* hit = hits_.data(); hit != end; ++hit) {
      shortlist& list = lists_[visits[hit->query].query];
      if (!must_ask || list.may_take(row_at(hit->position))) offer(*hit, list);
    }
    for (const leaf_visit& each : visits) lists_[each.query].review();
  }

  /// Without a reach every point would be a hit. So the likeliest are measured first, and their
  /// reach rules out most of the others.
  void scan_for_a_reach(scan_job job, std::span<const leaf_visit> visits) {
    const std::size_t before = job.begin % block_points;
    const std::size_t size = visits[0].end - job.begin;
    job.values_each = before + size + scan_overrun;
    values_.resize(std::max(values_.size(), visits.size() * job.values_each));
    job.values = values_.data();
    coder_.scan(job, nullptr);
    const float* errors = errors_ + job.begin;
    for (std::uint32_t slot = 0; slot < visits.size(); ++slot) {
      shortlist& list = lists_[visits[slot].query];
      const float* values = job.values + slot * job.values_each + before;
      const auto offer_at = [&](std::size_t at) {
        offer({static_cast<std::uint32_t>(job.begin + at), slot, values[at]}, list);
      };
      const float cut = value_above({values, size}, goal_.count, room_);
      for_each_that(
          size, [=](std::size_t at) { return values[at] <= cut ? 1 : 0; }, offer_at);
      list.tighten();
      coded_query test = job.queries[slot];
      coder_.set_reach(slot, list.reach(), test);
      const auto is_hit = [=, weight = test.weights.back(), limit = test.limit,
                           bend = job.bend](std::size_t at) {
        const float least = values[at] - errors[at] * (weight + bend * errors[at]);
        return (values[at] > cut ? 1 : 0) & (least <= limit ? 1 : 0);
      };
      for_each_that(size, is_hit, offer_at);
      list.review();
    }
  }

  /// Calls visit(at) for the few places below `size` at which holds(at) is 1.
  template <class Holds, class Visit>
  static void for_each_that(std::size_t size, const Holds& holds, const Visit& visit) {
    std::array<std::uint8_t, most_leaf_points> flags;
    std::array<std::uint64_t, most_leaf_points / 64> words;
    for (std::size_t at = 0; at < size; ++at) flags[at] = static_cast<std::uint8_t>(holds(at));
    std::fill(flags.data() + size, flags.data() + round_up(size, 64), 0);
    best_code_kernels().pack_bits(flags.data(), divide_up(size, 64), words.data());
    for (std::size_t first = 0; first < size; first += 64) {
      for (std::uint64_t left = words[first / 64]; left != 0; left &= left - 1)
        visit(first + static_cast<std::size_t>(std::countr_zero(left)));
    }
  }

  [[nodiscard]] std::uint32_t row_at(std::size_t position) const {
    const std::uint32_t row = store_->rows[position];
    if (row >= index_->space->size()) index_->space->points().refuse_damage("a code has no row");
    return row;
  }

  void offer(const code_hit& hit, shortlist& list) {
    list.offer(coder_.least(hit, errors_[hit.position]), row_at(hit.position));
  }

  /// The most answers for which scan_for_a_reach() pays.
  static constexpr std::size_t most_first = 32;

  const coded_index* index_;
  const code_store* store_;
  std::array<coded_layer, most_layers> layers_;
  const float* errors_;
  const embedded_queries* queries_;
  search_goal goal_;
  search_budget budget_;
  bool may_give_up_early_;
  Coder coder_;
  std::vector<shortlist> lists_;
  std::vector<float> nearness_;
  std::vector<search_outcome> outcomes_;
  scratch<code_hit> hits_;
  std::vector<float> values_;
  std::vector<float> room_;
};

}  // namespace

std::vector<search_outcome> search_codes(const coded_index& index,
                                         std::span<const query_point* const> queries,
                                         search_goal goal, search_budget budget) {
  const metric_space& space = *index.space;
  const code_plan& plan = *index.plan;
  std::vector<float> working(queries.size() * plan.input_width());
  std::vector<shortlist> lists;
  lists.reserve(queries.size());
  for (const query_point* query : queries) {
    const bool fits = space.place(*query, &working[lists.size() * plan.input_width()]);
    lists.emplace_back(space, *query, goal, fits ? plan.stretch(goal.count) : HUGE_VAL);
  }
  embedded_queries embedded{&plan,
                            index.codes,
                            space.is_dot(),
                            goal.count,
                            aligned_vector<float>(queries.size() * plan.width()),
                            std::vector<float>(queries.size())};
  plan.embed(working.data(), embedded.vectors.data(), embedded.errors);
  if (plan.kind == code_kind::signs)
    return group_search<sign_coder>{index, embedded, std::move(lists), goal, budget}.run();
  return group_search<byte_coder>{index, embedded, std::move(lists), goal, budget}.run();
}

}  // namespace hashbound::detail
