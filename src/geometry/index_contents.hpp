#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <hashbound/geometry/neighbour_index.hpp>

#include "core/made_once.hpp"
#include "geometry/code_store.hpp"

namespace hashbound::detail {

/// All that a neighbour index knows, whether it was built or opened.
struct index_contents {
  /// Builds it. Throws std::invalid_argument.
  index_contents(point_rows points, const neighbour_options& wanted);
  index_contents(metric_space points, code_plan coding, code_store coded,
                 const neighbour_options& chosen) noexcept
      : options(chosen),
        space(std::move(points)),
        plan(std::move(coding)),
        codes(std::move(coded)) {}

  /// Without the points that it only views.
  [[nodiscard]] std::size_t size_in_bytes() const noexcept {
    return space.size_in_bytes() + plan.matrix.bytes().size() + codes.size_in_bytes();
  }

  neighbour_options options;
  metric_space space;
  code_plan plan;
  code_store codes;
  /// The names of the coordinates, as a file holds them.
  shared_array<char> names;
  bool names_are_guessed = false;
  /// For each row, the position of its code. Only masks need them.
  made_once<std::vector<std::uint32_t>> positions;
};

struct index_access {
  static neighbour_index over(std::shared_ptr<const index_contents> contents);
  static const index_contents& contents_of(const neighbour_index& index) noexcept;
  /// As index.among(allowed), but `earlier` if that is a result of it with the same rows.
  static neighbour_index among(const neighbour_index& index, std::span<const std::uint8_t> allowed,
                               const std::optional<neighbour_index>& earlier);
};

}  // namespace hashbound::detail
