#include <hashbound/probability/amplify.hpp>

#include <atomic>
#include <exception>
#include <string>

#include <hashbound/core/error.hpp>
#include <hashbound/probability/detail/rounds.hpp>

#include "core/parallel.hpp"

namespace hashbound {
namespace {

/// Whether one of the runs succeeds. parallel_for starts them in order and passes on the exception
/// of the lowest, so a success that is thrown ends the search as it would on one thread.
bool any_success(const std::function<bool(random_source&, std::uint64_t)>& succeeds,
                 std::uint64_t runs, const run_options& options) {
  struct success : std::exception {};
  try {
    detail::parallel_for(runs, detail::thread_count(options.threads),
                         [&](std::size_t run, unsigned /*worker*/) {
                           random_source random{options.seed, run};
                           if (succeeds(random, run)) throw success{};
                         });
  } catch (const success&) {
    return true;
  }
  return false;
}

}  // namespace

verdict amplify_one_sided(const random_test& test, double error, const run_options& options) {
  const std::uint64_t runs = one_sided_runs(error, options.delta);
  const auto refutes = [&test](random_source& random, std::uint64_t /*run*/) {
    return !test(random);
  };
  return detail::one_sided(!any_success(refutes, runs, options),
                           detail::one_sided_bound(error, runs));
}

verdict amplify_majority(const random_test& test, double error, const run_options& options) {
  const std::uint64_t runs = majority_runs(error, options.delta);
  std::atomic<std::uint64_t> ayes = 0;
  detail::parallel_for(runs, detail::thread_count(options.threads),
                       [&](std::size_t run, unsigned /*worker*/) {
                         random_source random{options.seed, run};
                         if (test(random)) ++ayes;
                       });
  return {ayes > runs / 2, detail::majority_bound(error, runs)};
}

void detail::run_until_success(const std::function<bool(random_source&, std::uint64_t)>& succeeds,
                               double error, const run_options& options) {
  const std::uint64_t runs = one_sided_runs(error, options.delta);
  if (any_success(succeeds, runs, options)) return;
  throw hashbound::error{"retry: all " + std::to_string(runs) +
                         " attempts failed, so one fails more often than was stated"};
}

}  // namespace hashbound
