#include "geometry/coarse_queries.hpp"

#include <array>
#include <numbers>
#include <utility>

#include "geometry/few_of_many.hpp"

namespace hashbound::detail {
namespace {

/// A count has 8 bits.
constexpr int most_counted = 255;
constexpr std::size_t most_places = most_counted + 1 + coarse_query::group;

/// At least the natural logarithm, and the same on every processor.
double log_above(double number) noexcept {
  int exponent = 0;
  const double fraction = std::frexp(number, &exponent);
  // The tangent at the root of 1/2.
  return (exponent - 0.5) * std::numbers::ln2 + fraction * std::numbers::sqrt2 - 1;
}

/// The z of the bound, rounded up.
double deviations_for(const code_plan& plan, std::size_t answers) noexcept {
  const double odds = static_cast<double>(answers) / code_plan::coarse_share / plan.risk;
  return std::sqrt(std::max(2 * (log_above(odds) - 1.63), 9.0)) * (1 + 0x1p-16);
}

/// The usual S of so many signs.
double usual_along(const code_plan& plan, std::size_t signs) noexcept {
  return static_cast<double>(signs) *
         std::sqrt(2 / (std::numbers::pi * static_cast<double>(plan.rotated_width())));
}

/// Only a few points in ten thousand have a lower S.
double low_along(const code_plan& plan) noexcept {
  const double share =
      static_cast<double>(plan.outputs) / static_cast<double>(plan.rotated_width());
  return usual_along(plan, plan.outputs) -
         3.8 * std::sqrt(share * (1 - (2 + share) / std::numbers::pi));
}

/// The margin of the first layer for a usual point and |v| = 1, in terms of all the signs.
double first_margin(const code_plan& plan, std::size_t answers) noexcept {
  const auto signs = static_cast<double>(plan.first_signs);
  const double along = usual_along(plan, plan.first_signs);
  return plan.margin(answers) * std::sqrt(signs - along * along) *
         static_cast<double>(plan.outputs) / signs;
}

/// Appends each sign as often as `direction` times its multiple says, and then the padding.
std::size_t list_signs(std::span<const std::int16_t> multiples, int direction,
                       std::uint16_t* places, std::size_t size) noexcept {
  const auto list = [&](std::size_t sign) {
    places[size++] = static_cast<std::uint16_t>(8 * sign);
  };
  for (std::int16_t time = 1;; ++time) {
    const auto is_listed = [=](std::size_t sign) {
      return static_cast<std::int16_t>(direction * multiples[sign]) >= time ? 1 : 0;
    };
    const std::size_t before = size;
    for_each_that(multiples.size(), is_listed, list);
    if (size == before) break;
  }
  while (size % coarse_query::group != 0) list(multiples.size());
  return size;
}

}  // namespace

coarse_queries::coarse_queries(const code_plan& plan, std::size_t answers, std::size_t queries)
    : dither_(plan.dither.get()),
      first_signs_(plan.first_signs),
      integers_size_(padded_signs(first_signs_) + padded_signs(plan.outputs)),
      least_along_(static_cast<float>(low_along(plan))),
      widest_(std::sqrt(static_cast<float>(plan.outputs) - least_along_ * least_along_)),
      each_height_(widest_ * widest_ / static_cast<float>(plan.rotated_width() - 4)),
      deviations_(static_cast<float>(deviations_for(plan, answers))),
      most_margin_(static_cast<float>(2 * first_margin(plan, answers))),
      tables_(queries * plan.outputs * table_bytes) {
  entries_.reserve(queries);
  if (queries < least_sifted) return;
  integers_.resize(queries * integers_size_, 128);
  places_.resize(queries * most_places);
  kept_.resize(queries);
}

void coarse_queries::add(const fine_query& fine) {
  const std::size_t signs = fine.integers.size();
  const int unit = dither_->unit();
  std::array<std::int16_t, most_signs> multiples;
  std::array<std::int16_t, most_signs> changes;
  const float inverse = 1 / static_cast<float>(unit);
  int largest = 0;
  for (std::size_t at = 0; at < signs; ++at) {
    largest = std::max(largest, std::abs(fine.integers[at]));
    const int moved = fine.integers[at] - dither_->offsets[at];
    // The unit is odd, so no quotient is near a half.
    multiples[at] = nearest_integer(static_cast<float>(moved) * inverse);
    changes[at] = static_cast<std::int16_t>(unit * multiples[at] - moved);
  }
  const integer_totals counted{{multiples.data(), signs}};
  const integer_totals changed{{changes.data(), signs}};
  entry& own = entries_.emplace_back();
  // Seldom do a sieve's bytes not hold these. The query then goes without the test.
  if (counted.sizes > most_counted || largest > 127) return;

  std::uint8_t* tables = &tables_[(entries_.size() - 1) * signs * table_bytes];
  fill_tables({changes.data(), signs}, tables);
  own.query.tables = tables;
  own.query.shift = integer_totals{fine.integers}.excess() + changed.excess() - dither_->excess -
                    unit * counted.excess();
  own.query.negatives = static_cast<std::uint8_t>(counted.excess());
  own.inverse_step = 1 / (2 * fine.step);
  own.bias = fine.bias + fine.step * static_cast<float>(2 * own.query.shift - changed.sizes);
  own.variance =
      static_cast<float>(signs) * static_cast<float>(unit * unit - 1) / 12 * fine.step * fine.step;
  own.most_missed = fine.step * static_cast<float>(changed.sizes);
  if (!kept_.empty()) list_for_a_sieve(fine.integers, {multiples.data(), signs});
}

void coarse_queries::list_for_a_sieve(std::span<const std::int16_t> integers,
                                      std::span<const std::int16_t> multiples) {
  const std::size_t at = entries_.size() - 1;
  coarse_query& query = entries_.back().query;
  std::uint16_t* places = &places_[at * most_places];
  query.middle = static_cast<std::uint16_t>(list_signs(multiples, -1, places, 0));
  query.end = static_cast<std::uint16_t>(list_signs(multiples, 1, places, query.middle));
  query.signs = places;
  std::uint8_t* bytes = &integers_[at * integers_size_];
  const std::array layers{integers.first(first_signs_), integers};
  for (std::size_t layer = 0; layer < most_layers; ++layer) {
    const std::size_t size = padded_signs(layers[layer].size());
    std::ranges::transform(layers[layer], bytes,
                           [](std::int16_t each) { return static_cast<std::uint8_t>(each + 128); });
    query.integers[layer] = std::exchange(bytes, bytes + size);
    query.excesses[layer] = static_cast<std::uint16_t>(integer_totals{layers[layer]}.excess() -
                                                       128 * static_cast<int>(size));
  }
  query.kept_start = SIZE_MAX;
  query.kept = &kept_[at];
}

}  // namespace hashbound::detail
