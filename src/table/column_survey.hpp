#pragma once

// What the cells of a plain table's file are like, as far as compression cares.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/detail/dictionary_view.hpp>

#include "core/scratch.hpp"
#include "table/cell_layout.hpp"
#include "table/cell_numbering.hpp"

namespace hashbound::detail {

struct column_facts {
  /// The cells of random rows, without nulls, as views of table_facts::sampled. A long one is cut
  /// short.
  std::vector<std::string_view> sample;

  /// The rest is of all rows. These are the cells that are not null.
  std::uint64_t cells = 0;
  std::uint64_t cell_bytes = 0;
  /// With the sizes that precede cells which vary.
  std::uint64_t stored_bytes = 0;
  std::uint64_t largest = 0;
  /// If the width is fixed: how many have a narrowed_code() of one byte, and how many one of two.
  std::array<std::uint64_t, 2> narrow_cells{};
  /// If the sample has repeats: as many distinct cells as memory allows, and how often each occurs.
  cell_numbering distinct;
  std::vector<std::uint64_t> counts;
};

struct table_facts {
  std::uint64_t rows = 0;
  /// A copy, since to touch the file in so many places would map much of it.
  scratch<char> sampled;
  /// For each of the layout's fields.
  std::vector<column_facts> columns;
};

/// Reads the file once, and a part of it twice. It takes about 40 MiB, whatever the file's size.
table_facts survey_columns(const dictionary_view& file, const cell_layout& layout);

}  // namespace hashbound::detail
