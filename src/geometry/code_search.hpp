#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geometry/code_store.hpp"
#include "geometry/shortlist.hpp"

namespace hashbound::detail {

/// What a search reads. A mask may spare it codes, in either of two ways that change no answer.
struct coded_index {
  [[nodiscard]] const code_store& scanned() const noexcept {
    return narrowed != nullptr ? *narrowed : *codes;
  }

  const metric_space* space;
  const code_plan* plan;
  const code_store* codes;
  /// A bit for each position that is allowed.
  const std::uint16_t* live = nullptr;
  /// Or the codes of only those.
  const code_store* narrowed = nullptr;
};

/// The points for which a query gives up.
struct search_budget {
  /// Measured or waiting during the scan, when a nearer point may yet rule most of them out.
  std::size_t listed;
  /// Still to be measured after it.
  std::size_t measured;
};

struct search_outcome {
  /// Then nothing was found.
  bool has_given_up = false;
  std::vector<neighbour> found;
  std::size_t scanned = 0;
  std::size_t measured = 0;
};

/// Whether signs get their third test, with which a large group is much quicker.
bool takes_coarse_test(const coded_index& index, search_goal goal) noexcept;

/// Scans the codes for a group of queries, leaf by leaf, so that each is read once.
///
/// Where an answer can be wrong, a query takes the same steps in any group and on any processor.
std::vector<search_outcome> search_codes(const coded_index& index,
                                         std::span<const query_point* const> queries,
                                         search_goal goal, search_budget budget);

}  // namespace hashbound::detail
