#pragma once

#include <cstdint>
#include <span>

#include <hashbound/core/seed.hpp>

#include "geometry/code_plan.hpp"

namespace hashbound::detail {

/// Tries each kind of code on a sample of `rows`, and draws the quickest from `source`.
///
/// The trial has a seed of its own, which is fixed. So `source` has no part in the kind, and the
/// choice cannot favour a draw that happens to miss neighbours.
code_plan choose_plan(const metric_space& space, std::span<const std::uint32_t> rows, double delta,
                      const seed& source, unsigned threads);

}  // namespace hashbound::detail
