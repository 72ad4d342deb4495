#include <array>

#include <hashbound/geometry/distortion.hpp>
#include <hashbound/geometry/grid_hash.hpp>
#include <hashbound/geometry/random_projection.hpp>

#include "audit/sweep.hpp"
#include "geometry/coarse_misses.hpp"

namespace hashbound::test {
namespace {

TEST(Audit, DistortionAgainstDimension) {
  constexpr std::size_t rows = 10;
  constexpr std::size_t inputs = 512;
  constexpr std::size_t draws = 100;
  const sweep worst{"Distortion that 1 draw in 10 exceeds", "dimensions kept"};
  noise random;
  const point_set points{rows, inputs, [&](auto row, auto column) {
                           return row < 5 ? static_cast<double>(row == column) : random();
                         }};
  for (const auto& [name, method] : {std::pair{"orthogonal", projection_method::orthogonal},
                                     {"gaussian", projection_method::gaussian},
                                     {"sign", projection_method::sign}}) {
    for (const unsigned outputs : {100U, 150U, 250U, 400U}) {
      std::vector<double> seen;
      double promised = 0;
      while (seen.size() < draws) {
        const random_projection projection{inputs, outputs, {method, seed{seen.size()}}};
        std::vector<double> out(rows * outputs);
        projection.apply(points.view(), out);
        const distortion ratios = measure_distortion(points.view(), {out.data(), rows, outputs});
        seen.push_back(std::max(1 - ratios.least, ratios.greatest - 1));
        promised = projection.eps(rows, 0.1);
      }
      std::ranges::sort(seen);
      worst.at_most(name, outputs, seen[draws * 9 / 10], promised);
    }
  }
}

void count_wrong_lists(const sweep& lists, const std::string& name, const point_set<>& points,
                       std::span<const double> query, code_kind codes, metric kind) {
  constexpr int draws = 1000;
  const auto truth = full_scan(points, query, 10, HUGE_VAL, kind);
  for (const double delta : {0.01, 0.03, 0.1, 0.5}) {
    int wrong = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const auto index = forced_index(points.view(), codes, {kind, delta, seed{number}, 1});
      wrong += agree(index.nearest(query, 10).value, truth, 1e-15) ? 0 : 1;
    }
    lists.rare(name, delta, wrong, delta, draws);
  }
}

TEST(Audit, WrongNeighboursAgainstDelta) {
  const sweep projected{"Wrong lists of 10 neighbours, projected", "delta"};
  const sweep signs{"Wrong lists of 10 neighbours, by signs", "delta"};
  for (const auto& [name, points] : awkward_sets(500, 112)) {
    if (name != "near-ties" && name != "one-hot" && name != "Gaussian") continue;
    count_wrong_lists(projected, name, points, points[0], code_kind::projected, metric::l2);
    if (name != "near-ties")
      count_wrong_lists(signs, name, points, points[0], code_kind::signs, metric::l2);
  }
  const tied_cone cone{500, 112};
  count_wrong_lists(signs, "a cone of ties", cone.points, cone.tip, code_kind::signs, metric::l2);
  count_wrong_lists(signs, "tied products", cone.points, cone.tip, code_kind::signs, metric::dot);
}

TEST(Audit, CoarseMissesAgainstDelta) {
  constexpr int draws = 400;
  constexpr int trials = draws * coarse_misses::points * coarse_misses::tips;
  const sweep misses{"Tied answers that the coarse test rules out", "delta"};
  const coarse_misses worst{384};
  for (const auto& [name, kind] : {std::pair{"distances", metric::l2}, {"products", metric::dot}}) {
    for (const double delta : {0.001, 0.003, 0.01, 0.03}) {
      int missed = 0;
      for (std::uint64_t number = 0; number < draws; ++number)
        missed += worst.count(kind, delta, seed{number});
      misses.rare(name, delta, missed, delta / 16, trials);
    }
  }
}

TEST(Audit, SharedCellsAgainstDistance) {
  constexpr int draws = 100'000;
  constexpr std::size_t dimension = 16;
  const sweep cells{"Pairs in a shifted grid of 16 dimensions", "distance in sides"};
  const grid_hash bounds{dimension, 1};
  const std::vector<double> start(dimension, -1000);
  for (const double distance : {0.01, 0.03, 0.1, 0.3, 0.7}) {
    // Each is the worst direction for its bound.
    std::vector<double> along_an_axis = start;
    along_an_axis[0] += distance;
    const std::vector<double> diagonally(dimension, start[0] + distance / 4);
    int together = 0;
    int apart = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const grid_hash grid{dimension, 1, seed{number}};
      together += grid(start) == grid(along_an_axis) ? 1 : 0;
      apart += grid(start) != grid(diagonally) ? 1 : 0;
    }
    cells.rare("one key", distance, together, bounds.collision_bound(distance), draws);
    cells.rare("two keys", distance, apart, bounds.separation_bound(distance), draws);
  }
}

}  // namespace
}  // namespace hashbound::test
