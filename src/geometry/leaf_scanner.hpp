#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <type_traits>
#include <vector>

#include "core/scratch.hpp"
#include "geometry/code_search.hpp"
#include "geometry/few_of_many.hpp"
#include "geometry/leaf_sieve.hpp"

namespace hashbound::detail {

/// Scans one leaf at a time for some queries of a group, and offers the hits to their lists.
/// Visits must come in the order of falling ends.
template <class Coder>
class leaf_scanner {
 public:
  leaf_scanner(const coded_index& index, const embedded_queries& queries,
               std::span<shortlist> lists, search_goal goal)
      : index_(&index),
        store_(&index.scanned()),
        layers_(store_->scanned_layers()),
        errors_(store_->layers.back().errors.data()),
        goal_(goal),
        coder_(queries),
        lists_(lists),
        hits_(std::min(scan_queries, lists.size()) * std::min(most_leaf_points, store_->size())) {
    if (queries.are_coarse && leaf_sieve::serves(lists.size()))
      sieve_.emplace(*index.plan, lists.size());
  }

  /// For queries that may have no reach yet. Either all have one, or none.
  void scan_early(std::size_t leaf, std::span<const leaf_visit> visits) {
    // Where an answer can be wrong, the steps must not depend on what a mask has spared.
    const bool has_no_others =
        goal_.allowed == nullptr || (index_->narrowed != nullptr && index_->plan->risk == 0);
    const bool seek_reach = visits[0].reach == HUGE_VALF && has_no_others &&
                            goal_.count <= most_first &&
                            visits[0].end - store_->begin(leaf) >= 4 * goal_.count;
    scan_in_groups(leaf, visits, seek_reach ? scan_kind::for_a_reach : scan_kind::plain);
  }

  /// It may change the order of the visits.
  void scan_late(std::size_t leaf, std::span<leaf_visit> visits) {
    if constexpr (has_signs) {
      if (sieve_) {
        visits = sieve_->scan(job_for(leaf, {}), coder_, leaf, visits,
                              [this](auto hits, auto taken) { offer_hits(hits, taken); });
      }
    }
    scan_in_groups(leaf, visits, scan_kind::with_coarse_test);
  }

  /// Tightens the lists to which many hits have come.
  void review() {
    if (due_.empty()) return;
    shortlist::tighten(due_);
    due_.clear();
  }

 private:
  enum class scan_kind : std::uint8_t { for_a_reach, plain, with_coarse_test };

  static constexpr bool has_signs = std::is_same_v<Coder, sign_coder>;
  /// The most answers for which scan_for_a_reach() pays.
  static constexpr std::size_t most_first = 32;

  [[nodiscard]] scan_job job_for(std::size_t leaf,
                                 std::span<const coded_query> coded) const noexcept {
    return {layers_,
            index_->live,
            store_->begin(leaf),
            coded.data(),
            coded.size(),
            coder_.bend(),
            coder_.widest(),
            nullptr,
            0,
            store_->rows.data()};
  }

  void scan_in_groups(std::size_t leaf, std::span<const leaf_visit> visits, scan_kind kind) {
    std::array<coded_query, scan_queries> coded;
    for (std::size_t first = 0; first < visits.size(); first += scan_queries) {
      const auto some = visits.subspan(first, std::min(scan_queries, visits.size() - first));
      for (std::size_t at = 0; at < some.size(); ++at) {
        coder_.code(at, leaf, some[at], coded[at]);
        if constexpr (has_signs) {
          if (kind == scan_kind::with_coarse_test)
            coder_.add_coarse_test(at, leaf, some[at], coded[at]);
        }
      }
      const scan_job job = job_for(leaf, {coded.data(), some.size()});
      if (kind == scan_kind::for_a_reach) {
        scan_for_a_reach(job, some);
      } else {
        offer_hits({hits_.data(), coder_.scan(job, hits_.data())}, some);
      }
    }
  }

  void offer_hits(std::span<const code_hit> hits, std::span<const leaf_visit> visits) {
    const bool must_ask =
        goal_.allowed != nullptr && index_->live == nullptr && index_->narrowed == nullptr;
    for (const code_hit& hit : hits) {
      shortlist& list = lists_[visits[hit.query].query];
      if (!must_ask || list.may_take(row_at(hit.position))) offer(hit, list);
    }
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
    std::array<shortlist*, scan_queries> lists{};
    std::array<float, scan_queries> cuts{};
    const auto values_of = [&](std::size_t slot) {
      return job.values + slot * job.values_each + before;
    };
    const auto offer_those = [&](std::uint32_t slot, const auto& holds) {
      for_each_that(size, holds, [&](std::size_t at) {
        offer({static_cast<std::uint32_t>(job.begin + at), slot, values_of(slot)[at]},
              *lists[slot]);
      });
    };
    const std::size_t due_before = due_.size();
    for (std::uint32_t slot = 0; slot < visits.size(); ++slot) {
      lists[slot] = &lists_[visits[slot].query];
      cuts[slot] = value_above({values_of(slot), size}, goal_.count, room_);
      offer_those(slot, [values = values_of(slot), cut = cuts[slot]](std::size_t at) {
        return values[at] <= cut ? 1 : 0;
      });
    }
    shortlist::tighten({lists.data(), visits.size()});
    due_.resize(due_before);
    for (std::uint32_t slot = 0; slot < visits.size(); ++slot) {
      coded_query test = job.queries[slot];
      coder_.set_reach(slot, lists[slot]->reach(), test);
      offer_those(slot, [values = values_of(slot), errors = errors_ + job.begin, cut = cuts[slot],
                         weight = test.weights.back(), limit = test.limit,
                         bend = job.bend](std::size_t at) {
        const float least = values[at] - errors[at] * (weight + bend * errors[at]);
        return (values[at] > cut ? 1 : 0) & (least <= limit ? 1 : 0);
      });
    }
  }

  [[nodiscard]] std::uint32_t row_at(std::size_t position) const {
    return store_->row_at(position, index_->space->points());
  }

  void offer(const code_hit& hit, shortlist& list) {
    list.offer(coder_.least(hit, errors_[hit.position]), row_at(hit.position), due_);
  }

  const coded_index* index_;
  const code_store* store_;
  std::array<coded_layer, most_layers> layers_;
  const float* errors_;
  search_goal goal_;
  Coder coder_;
  std::span<shortlist> lists_;
  std::vector<shortlist*> due_;
  std::optional<leaf_sieve> sieve_;
  scratch<code_hit> hits_;
  std::vector<float> values_;
  std::vector<float> room_;
};

}  // namespace hashbound::detail
