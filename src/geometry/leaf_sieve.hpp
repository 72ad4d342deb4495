#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"
#include "core/scratch.hpp"
#include "geometry/sign_coder.hpp"

namespace hashbound::detail {

/// Scans a leaf of signs for many queries. It makes their coarse tests first, and the layers' tests
/// only for the few points that pass. The hits are those that a scan finds.
class leaf_sieve {
 public:
  /// Takes some hits, whose queries are places in the visits that it is given.
  using sink = std::function<void(std::span<const code_hit>, std::span<const leaf_visit>)>;

  /// Whether one can serve so many queries on this processor.
  static bool serves(std::size_t queries) noexcept {
    return queries >= least_sifted && best_scan_kernels().sift_signs != nullptr;
  }

  /// Requires a plan with a dither, and at most 65,536 queries. All leaves must be of one store.
  leaf_sieve(const code_plan& plan, std::size_t queries);

  /// Takes the visits for which it pays, and returns the others. They come and stay in the order of
  /// falling ends. `job` needs no queries.
  std::span<leaf_visit> scan(scan_job job, sign_coder& coder, std::size_t leaf,
                             std::span<leaf_visit> visits, const sink& take);

 private:
  aligned_vector<std::uint8_t> planes_;
  scratch<code_hit> hits_;
  sieve_setting setting_;
  std::vector<coded_query> coded_;
  std::vector<leaf_visit> taken_;
};

}  // namespace hashbound::detail
