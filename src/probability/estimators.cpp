#include <hashbound/probability/estimators.hpp>

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "core/parallel.hpp"

namespace hashbound {
namespace {

/// A group's mean is wrong at most this often.
constexpr double group_error = 0.25;

std::uint64_t groups_for(double delta) {
  detail::require_delta(delta);
  return 2 * static_cast<std::uint64_t>(std::ceil(std::log(delta) / std::log(0.75))) + 1;
}

std::uint64_t group_size(const accuracy& wanted, std::uint64_t groups) {
  const std::uint64_t size = chebyshev_samples(wanted.relative_variance, wanted.eps, group_error);
  detail::require_argument(size < (std::uint64_t{1} << 63) / groups,
                           "this accuracy would take 2^63 samples");
  return size;
}

double median_bound(const accuracy& wanted, std::uint64_t groups, std::uint64_t each) {
  return detail::majority_bound(chebyshev_bound(wanted.relative_variance, wanted.eps, each),
                                groups);
}

double median_of(std::span<const running_mean> groups) {
  std::vector<double> means;
  for (const running_mean& group : groups) {
    if (group.size() != 0) means.push_back(group.value());
  }
  if (means.empty()) return std::nan("");
  std::ranges::sort(means);
  return means[means.size() / 2];
}

/// Each piece has a stream of its own, and they are merged in order.
std::vector<running_mean> sample_groups(const sampler& draw, std::uint64_t groups,
                                        std::uint64_t each, const run_options& options) {
  constexpr std::uint64_t piece = 4096;
  const std::uint64_t pieces = detail::divide_up(each, piece);
  std::vector<running_mean> means(groups);
  detail::parallel_in_order(groups * pieces, detail::thread_count(options.threads),
                            [&](std::size_t task, unsigned /*worker*/) -> std::function<void()> {
                              random_source random{options.seed, task};
                              running_mean own;
                              while (own.size() < std::min(piece, each - task % pieces * piece))
                                own.add(draw(random));
                              return [own, &group = means[task / pieces]] { group.merge(own); };
                            });
  return means;
}

}  // namespace

void running_mean::add(double sample) {
  add_term(sample);
  ++size_;
}

void running_mean::merge(const running_mean& other) {
  const running_mean added = other;
  add_term(added.sum_);
  lost_ += added.lost_;
  size_ += added.size_;
}

/// Neumaier's compensated sum.
void running_mean::add_term(double term) {
  const double sum = sum_ + term;
  detail::require_argument(std::isfinite(sum),
                           "a sample, or the sum of the samples, is not finite");
  lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - sum) + term : (term - sum) + sum_;
  sum_ = sum;
}

double running_mean::value() const noexcept {
  return size_ == 0 ? std::nan("") : (sum_ + lost_) / static_cast<double>(size_);
}

double running_mean::error_bound(const accuracy& wanted) const {
  return chebyshev_bound(wanted.relative_variance, wanted.eps, size_);
}

median_of_means::median_of_means(double delta) : groups_(groups_for(delta)) {}

std::uint64_t median_of_means::samples_needed(const accuracy& wanted) const {
  return groups_.size() * group_size(wanted, groups_.size());
}

void median_of_means::add(double sample) { add_to_group(size_ % groups_.size(), sample); }

void median_of_means::add_to_group(std::size_t group, double sample) {
  if (group >= groups_.size()) {
    throw std::invalid_argument{"the group must be from 0 to " +
                                std::to_string(groups_.size() - 1) + ", not " +
                                std::to_string(group)};
  }
  groups_[group].add(sample);
  ++size_;
}

double median_of_means::value() const { return median_of(groups_); }

double median_of_means::error_bound(const accuracy& wanted) const {
  return median_bound(wanted, groups_.size(),
                      std::ranges::min(groups_, {}, &running_mean::size).size());
}

double sample_mean(const sampler& draw, std::uint64_t samples, const seed& source,
                   unsigned threads) {
  detail::require_argument(samples != 0, "sample_mean: there must be a sample");
  return sample_groups(draw, 1, samples, {.seed = source, .threads = threads}).front().value();
}

bounded<double> estimate_mean(const sampler& draw, const accuracy& wanted,
                              const run_options& options) {
  const std::uint64_t samples =
      chebyshev_samples(wanted.relative_variance, wanted.eps, options.delta);
  return {sample_mean(draw, samples, options.seed, options.threads),
          chebyshev_bound(wanted.relative_variance, wanted.eps, samples)};
}

bounded<double> estimate_median_of_means(const sampler& draw, const accuracy& wanted,
                                         const run_options& options) {
  const std::uint64_t groups = groups_for(options.delta);
  const std::uint64_t each = group_size(wanted, groups);
  return {median_of(sample_groups(draw, groups, each, options)),
          median_bound(wanted, groups, each)};
}

bounded<double> estimate_median_of_groups(const group_sampler& draw, const accuracy& wanted,
                                          const run_options& options) {
  std::vector<running_mean> means(groups_for(options.delta));
  const std::uint64_t each = group_size(wanted, means.size());
  const auto draw_group = [&](std::size_t group, unsigned /*worker*/) {
    random_source random{options.seed, group};
    means[group] = draw(random, each);
    if (means[group].size() == each) return;
    throw std::invalid_argument{"a group was asked for " + std::to_string(each) +
                                " samples, and has " + std::to_string(means[group].size())};
  };
  detail::parallel_for(means.size(), detail::thread_count(options.threads), draw_group);
  return {median_of(means), median_bound(wanted, means.size(), each)};
}

}  // namespace hashbound
