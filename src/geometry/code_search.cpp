#include "geometry/code_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "geometry/byte_coder.hpp"
#include "geometry/leaf_scanner.hpp"

namespace hashbound::detail {
namespace {

template <class Holds>
std::span<leaf_visit> moved_to_front(std::span<leaf_visit> visits, const Holds& holds) {
  // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile the subrange that it returns.
  return {visits.begin(), std::partition(visits.begin(), visits.end(), holds)};
}

/// Decides which leaves each query visits, in what order, and when it gives up.
template <class Coder>
class group_search {
 public:
  group_search(const coded_index& index, const embedded_queries& queries,
               std::vector<shortlist> lists, search_goal goal, search_budget budget)
      : index_(&index),
        store_(&index.scanned()),
        queries_(&queries),
        goal_(goal),
        budget_(budget),
        may_give_up_early_(index.plan->risk == 0 && lists.size() >= 64),
        lists_(std::move(lists)),
        scanner_(index, queries, lists_, goal),
        nearness_(lists_.size() * store_->leaves()),
        outcomes_(lists_.size()),
        visits_(lists_.size()) {
    best_code_kernels().nearness(queries.vectors, {store_->centres.data(), store_->centres.size()},
                                 store_->width, queries.is_dot, nearness_.data());
  }

  std::vector<search_outcome> run() && {
    // Among a few leaves, scanning them for all queries at once saves more than their order does.
    const bool is_small = store_->leaves() <= 4 && lists_.size() > 1 && index_->plan->risk == 0;
    if (!is_small && !goal_.takes_all(*index_->space)) start();
    for (std::size_t leaf = 0; leaf < store_->leaves(); ++leaf) {
      if (leaf % 64 == 63) check_interruption();
      if (leaf + 1 < store_->leaves()) store_->prefetch_radii(leaf + 1);
      std::size_t count = 0;
      for (std::size_t query = 0; query < lists_.size(); ++query) {
        __builtin_prefetch(&nearness(std::min(query + 16, lists_.size() - 1), leaf));
        count += plan_visit(query, leaf, visits_[count]) ? 1 : 0;
      }
      visit(leaf, {visits_.data(), count}, is_small);
      scanner_.review();
    }
    std::vector<shortlist*> lists = addresses_of(lists_);
    shortlist::tighten(lists);
    lists.clear();
    for (std::size_t query = 0; query < lists_.size(); ++query) {
      outcomes_[query].has_given_up =
          has_given_up(query) || lists_[query].waiting() > budget_.measured;
      if (!outcomes_[query].has_given_up) lists.push_back(&lists_[query]);
    }
    shortlist::finish(lists);
    for (std::size_t query = 0; query < lists_.size(); ++query) {
      if (!outcomes_[query].has_given_up) outcomes_[query].found = lists_[query].take_answer();
      outcomes_[query].measured = lists_[query].work();
    }
    return std::move(outcomes_);
  }

 private:
  /// As in a leaf_visit, and infinite once the leaf is done.
  float& nearness(std::size_t query, std::size_t leaf) noexcept {
    return nearness_[query * store_->leaves() + leaf];
  }

  std::size_t likeliest_leaf(std::size_t query) {
    const float* own = &nearness(query, 0);
    if (queries_->is_dot) {
      keys_.resize(store_->leaves());
      std::transform(own, own + keys_.size(), store_->leaf_radii.data(), keys_.begin(),
                     std::minus{});
      own = keys_.data();
    }
    return best_code_kernels().place_of_least(own, store_->leaves());
  }

  /// The nearest leaves come first, since they give a short reach. In each round every query takes
  /// its next, together with the others that want the same.
  void start() {
    constexpr std::size_t most_leaves = 16;
    const code_store& all = *index_->codes;
    const std::size_t spare = index_->plan->kind == code_kind::signs
                                  ? 2048
                                  : (std::size_t{1} << 16) / std::max<std::size_t>(all.width, 128);
    const std::size_t enough = (std::min<std::size_t>(goal_.count, 1024) + spare) *
                               index_->space->size() / goal_.eligible(*index_->space);
    struct starter {
      std::size_t leaf;
      std::size_t query;
      std::size_t covered;
    };
    std::vector<starter> starters(lists_.size());
    for (std::size_t query = 0; query < starters.size(); ++query) starters[query].query = query;
    for (std::size_t done = 0; done < std::min(most_leaves, all.leaves()) && !starters.empty();
         ++done) {
      for (starter& each : starters) each.leaf = likeliest_leaf(each.query);
      std::ranges::sort(starters, {}, &starter::leaf);
      for (auto next = starters.begin(); next != starters.end();) {
        const std::size_t leaf = next->leaf;
        std::size_t count = 0;
        for (; next != starters.end() && next->leaf == leaf; ++next) {
          count += plan_visit(next->query, leaf, visits_[count]) ? 1 : 0;
          next->covered += all.end(leaf) - all.begin(leaf);
          nearness(next->query, leaf) = HUGE_VALF;
        }
        visit(leaf, {visits_.data(), count}, true);
      }
      scanner_.review();
      std::erase_if(starters, [enough](const starter& each) { return each.covered >= enough; });
    }
    shortlist::tighten(addresses_of(lists_));
  }

  void visit(std::size_t leaf, std::span<leaf_visit> visits, bool is_early) {
    // Most go to the leaf's end, as all do that have no reach.
    const auto whole = moved_to_front(
        visits, [end = store_->end(leaf)](const leaf_visit& each) { return each.end == end; });
    std::ranges::sort(visits.subspan(whole.size()), std::greater{}, &leaf_visit::end);
    for (const leaf_visit& each : visits)
      outcomes_[each.query].scanned += each.end - store_->begin(leaf);
    if (!is_early) return scanner_.scan_late(leaf, visits);
    const auto blind =
        moved_to_front(whole, [](const leaf_visit& each) { return each.reach == HUGE_VALF; });
    for (const auto some : {blind, visits.subspan(blind.size())}) {
      if (!some.empty()) scanner_.scan_early(leaf, some);
    }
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

  const coded_index* index_;
  const code_store* store_;
  const embedded_queries* queries_;
  search_goal goal_;
  search_budget budget_;
  bool may_give_up_early_;
  std::vector<shortlist> lists_;
  leaf_scanner<Coder> scanner_;
  std::vector<float> nearness_;
  std::vector<search_outcome> outcomes_;
  std::vector<leaf_visit> visits_;
  std::vector<float> keys_;
};

}  // namespace

bool takes_coarse_test(const coded_index& index, search_goal goal) noexcept {
  // With more signs their counts would not fit a byte, and with more answers too many would pass.
  return index.plan->dither && index.plan->outputs <= 768 &&
         goal.count <= goal.eligible(*index.space) / 4096;
}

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
                            &index.scanned(),
                            space.is_dot(),
                            goal.count,
                            takes_coarse_test(index, goal),
                            aligned_vector<float>(queries.size() * plan.width()),
                            std::vector<float>(queries.size())};
  plan.embed(working.data(), embedded.vectors.data(), embedded.errors);
  if (plan.kind == code_kind::signs)
    return group_search<sign_coder>{index, embedded, std::move(lists), goal, budget}.run();
  return group_search<byte_coder>{index, embedded, std::move(lists), goal, budget}.run();
}

}  // namespace hashbound::detail
