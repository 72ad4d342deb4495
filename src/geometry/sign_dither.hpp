#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <hashbound/core/detail/modular.hpp>

#include "core/aligned_vector.hpp"
#include "geometry/sign_tables.hpp"

namespace hashbound::detail {

/// Random integers that are taken from a query's before those are rounded to multiples of a *unit*.
/// Then the errors of that rounding are uniform and independent, whatever the query is.
struct sign_dither {
  sign_dither(std::size_t signs, const seed& source)
      : half_unit(std::min(static_cast<int>(std::sqrt(static_cast<double>(signs)) * 1.1), 31)),
        offsets(signs),
        tables(signs * table_bytes) {
    generator draw{source, stream_id::dither};
    for (std::int16_t& offset : offsets) {
      offset = static_cast<std::int16_t>(
          static_cast<int>(draw_below(draw, static_cast<std::uint64_t>(unit()))) - half_unit);
    }
    fill_tables(offsets, tables.data());
    excess = integer_totals{offsets}.excess();
  }

  [[nodiscard]] int unit() const noexcept { return 2 * half_unit + 1; }

  /// More signs can bear a coarser query. Eight errors of this size still fit a table.
  int half_unit;
  /// Uniform from -half_unit to half_unit.
  std::vector<std::int16_t> offsets;
  aligned_vector<std::uint8_t> tables;
  std::int32_t excess = 0;
};

}  // namespace hashbound::detail
