#include "geometry/leaf_sieve.hpp"

#include <algorithm>

namespace hashbound::detail {

leaf_sieve::leaf_sieve(const code_plan& plan, std::size_t queries)
    : planes_(sieve_setting::room_for(plan.outputs)),
      hits_(sieve_setting::most_hits),
      setting_{plan.dither->tables.data(), plan.dither->unit(), planes_.data(), hits_.data()},
      coded_(queries),
      taken_(queries) {}

std::span<leaf_visit> leaf_sieve::scan(scan_job job, sign_coder& coder, std::size_t leaf,
                                       std::span<leaf_visit> visits, const sink& take) {
  if (visits.size() < least_sifted) return visits;
  const std::size_t furthest = visits[0].end;
  std::size_t others = 0;
  job.queries = coded_.data();
  job.count = 0;
  for (const leaf_visit& visit : visits) {
    coded_query& coded = coded_[job.count];
    coder.code(job.count, leaf, visit, coded);
    // A sieve counts a whole tile, however little of it is wanted.
    if ((visit.end == furthest || visit.end - job.begin >= tile_points / 2) &&
        coder.add_coarse_test(job.count, leaf, visit, coded)) {
      taken_[job.count++] = visit;
    } else {
      visits[others++] = visit;
    }
  }
  if (job.count == 0) return visits;
  best_scan_kernels().sift_signs(job, setting_, [&](const code_hit* end) {
    take({hits_.data(), end}, taken_);
  });
  return visits.first(others);
}

}  // namespace hashbound::detail
