#include "geometry/code_builder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "core/aligned_vector.hpp"
#include "core/scratch.hpp"
#include "geometry/packed_matrix.hpp"
#include "geometry/partition.hpp"
#include "geometry/point_coder.hpp"

namespace hashbound::detail {
namespace {

/// Some rows' embedded vectors, and how far each may be off.
struct embedded_batch {
  /// Of the first of `rows`.
  std::size_t first;
  std::size_t count;
  float* vectors;
  const float* errors;
};

/// Embeds rows a batch at a time, on one thread.
class row_embedder {
 public:
  row_embedder(const metric_space& space, const code_plan& plan,
               std::span<const std::uint32_t> rows) noexcept
      : space_(&space), plan_(&plan), rows_(rows) {}

  /// Calls take(batch) for those from the place `first` to `end`.
  template <class Take>
  void embed(std::size_t first, std::size_t end, const Take& take) {
    constexpr std::size_t batch = packed_matrix::batch_rows;
    working_.resize(batch * plan_->input_width());
    vectors_.resize(batch * plan_->width());
    std::array<float, batch> errors{};
    for (; first < end; first += batch) {
      const std::size_t count = std::min(batch, end - first);
      for (std::size_t at = 0; at < count; ++at) {
        if (first + at + 1 < end) space_->points().prefetch(rows_[first + at + 1]);
        space_->place(rows_[first + at], &working_[at * plan_->input_width()]);
      }
      plan_->embed(working_.data(), vectors_.data(), {errors.data(), count});
      take(embedded_batch{first, count, vectors_.data(), errors.data()});
    }
  }

 private:
  const metric_space* space_;
  const code_plan* plan_;
  std::span<const std::uint32_t> rows_;
  aligned_vector<float> working_;
  aligned_vector<float> vectors_;
};

/// Calls take(batch) for all of `rows`, on several threads, in a pass over the points.
template <class Take>
void embed_rows(const metric_space& space, const code_plan& plan,
                std::span<const std::uint32_t> rows, unsigned threads, const Take& take) {
  std::vector<row_embedder> embedders(threads, {space, plan, rows});
  const auto place_of = [rows](std::size_t row) {
    return static_cast<std::size_t>(std::ranges::lower_bound(rows, row) - rows.begin());
  };
  space.points().pass(threads, [&](std::size_t first_row, std::size_t end_row, unsigned worker) {
    embedders[worker].embed(place_of(first_row), place_of(end_row), take);
  });
}

/// In working coordinates, of a sample. A damaged file may have numbers that have no order.
std::vector<float> median_of(const metric_space& space, std::size_t width,
                             std::span<const std::uint32_t> rows) {
  const std::vector<std::size_t> some = spread_sample(rows.size(), median_sampler::most);
  std::vector<float> sample(some.size() * width);
  for (std::size_t at = 0; at < some.size(); ++at) space.place(rows[some[at]], &sample[at * width]);
  std::ranges::replace_if(
      sample, [](float number) { return std::isnan(number); }, 0);
  median_sampler median{some.size()};
  std::vector<float> centre(width);
  for (std::size_t column = 0; column < width; ++column) {
    centre[column] =
        static_cast<float>(median([&](std::size_t at) { return sample[at * width + column]; }));
  }
  return centre;
}

partition partition_of(const metric_space& space, const code_plan& plan,
                       std::span<const std::uint32_t> rows, unsigned threads) {
  const bool has_signs = plan.kind == code_kind::signs;
  // Signs are scanned so quickly that a leaf needs more of them to be worth its own cost.
  // A few hundred points are quickest in one.
  const std::size_t leaf_points = has_signs || rows.size() <= 768 ? 1280 : 384;
  const std::size_t memory = std::max<std::size_t>(rows.size() * plan.code_size() / 2, 16 << 20);
  const std::size_t wanted =
      std::max<std::size_t>(rows.size() * (has_signs ? 128 : 96) / leaf_points, 1024);
  std::vector<std::uint32_t> some;
  for (const std::size_t at :
       spread_sample(rows.size(), std::min(wanted, memory / (sizeof(float) * plan.width())))) {
    some.push_back(rows[at]);
  }
  scratch<float> room;
  const std::span sample = room.take(some.size() * plan.width());
  embed_rows(space, plan, some, threads, [&](const embedded_batch& batch) {
    std::copy_n(batch.vectors, batch.count * plan.width(), &sample[batch.first * plan.width()]);
  });
  partition cells{sample, plan.width(),
                  std::max<std::size_t>(leaf_points * some.size() / rows.size(), 8)};
  // The error of signs grows with a point's distance from its centre. A trial, which has no
  // dither, would take longer and choose no better.
  if (plan.dither) cells.refine(sample);
  return cells;
}

/// Which point comes at each position: by cell, and in a cell the outermost first.
std::vector<std::uint32_t> order_of(const std::vector<point_numbers>& numbers, std::size_t cells) {
  std::vector<std::size_t> ends(cells + 1);
  for (const point_numbers& point : numbers) ++ends[point.cell + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::uint64_t> keys(numbers.size());
  for (std::size_t at = 0; at < numbers.size(); ++at) {
    keys[ends[numbers[at].cell]++] =
        std::uint64_t{~std::bit_cast<std::uint32_t>(numbers[at].radius)} << 32 | at;
  }
  for (std::size_t cell = 0, first = 0; cell < cells; first = ends[cell++]) {
    check_interruption();
    std::sort(keys.data() + first, keys.data() + ends[cell]);
  }
  std::vector<std::uint32_t> order(keys.size());
  std::ranges::transform(keys, order.begin(),
                         [](std::uint64_t key) { return static_cast<std::uint32_t>(key); });
  return order;
}

/// Moves codes that lie one after another to their positions, and then into blocks, all in place.
void arrange(const code_layer& shape, std::span<std::uint8_t> codes,
             std::vector<std::uint32_t> order) {
  const std::size_t size = shape.code_size;
  std::vector<std::uint8_t> held(block_points * size);
  for (std::size_t start = 0, moves = 0; start < order.size(); ++start) {
    std::copy_n(&codes[start * size], size, held.data());
    for (std::size_t to = start; order[to] != to;) {
      if (++moves % 4096 == 0) check_interruption();
      const std::size_t from = std::exchange(order[to], static_cast<std::uint32_t>(to));
      std::copy_n(from == start ? held.data() : &codes[from * size], size, &codes[to * size]);
      to = from;
    }
  }
  for (std::size_t first = 0; first < order.size(); first += block_points) {
    if (first % 4096 == 0) check_interruption();
    std::copy_n(&codes[first * size], held.size(), held.data());
    for (std::size_t at = 0; at < block_points; ++at)
      shape.copy_code(&held[at * size], 1, &codes[shape.offset_of(first + at)]);
  }
}

/// A cell that got no point has no leaf, and one that got too many has several.
void add_leaves(code_store& store, std::span<const float> cell_centres,
                const std::vector<point_numbers>& numbers, std::span<const std::uint32_t> order) {
  std::vector<std::uint32_t> starts;
  aligned_vector<float> centres;
  std::vector<float> lengths;
  std::vector<float> radii;
  for (std::uint32_t position = 0; position < order.size(); ++position) {
    const point_numbers& point = numbers[order[position]];
    if (position != 0 && point.cell == numbers[order[position - 1]].cell &&
        position - starts.back() < most_leaf_points) {
      continue;
    }
    const float* centre = &cell_centres[point.cell * store.width];
    starts.push_back(position);
    centres.insert(centres.end(), centre, centre + store.width);
    lengths.push_back(
        length_from(best_code_kernels().squared_length(centre, store.width), store.width));
    radii.push_back(point.radius);
  }
  starts.push_back(static_cast<std::uint32_t>(order.size()));
  store.starts = std::move(starts);
  store.centres = std::move(centres);
  store.centre_lengths = std::move(lengths);
  store.leaf_radii = std::move(radii);
}

/// number_of(point) for each position, and then zeros up to `size`.
template <class NumberOf>
aligned_vector<float> in_order(const std::vector<point_numbers>& numbers,
                               std::span<const std::uint32_t> order, std::size_t size,
                               const NumberOf& number_of) {
  aligned_vector<float> all(size);
  for (std::size_t at = 0; at < order.size(); ++at) all[at] = number_of(numbers[order[at]]);
  return all;
}

using batch_cells = std::array<std::uint32_t, packed_matrix::batch_rows>;

/// embed_all(code) must call code(batch, the cells of its points) for all of `rows`.
template <class EmbedAll>
code_store store_of(const metric_space& space, const code_plan& plan,
                    std::span<const std::uint32_t> rows, const std::vector<float>& centres,
                    const EmbedAll& embed_all) {
  code_store store{plan};
  const std::size_t room = code_store::padded(rows.size());
  // The layers share their memory, and each is a multiple of a cache line.
  const auto memory = std::make_shared<scratch<std::uint8_t>>(room * plan.code_size());
  const auto codes_of = [&](std::size_t layer) {
    return std::span{memory->data() + room * plan.size_before(layer),
                     room * store.layers[layer].code_size};
  };
  const auto code_at = [&](std::size_t layer, std::size_t point) {
    return layer < plan.layers() ? &codes_of(layer)[point * store.layers[layer].code_size]
                                 : nullptr;
  };
  std::vector<point_numbers> numbers(rows.size());
  const point_coder coder{plan, space.is_dot(), centres};
  embed_all([&](const embedded_batch& batch, const batch_cells& cells) {
    const std::span own{&numbers[batch.first], batch.count};
    for (std::size_t at = 0; at < batch.count; ++at) own[at].cell = cells[at];
    coder.code(batch.vectors, batch.errors, own,
               {code_at(0, batch.first), code_at(1, batch.first)});
  });

  const std::vector<std::uint32_t> order = order_of(numbers, centres.size() / store.width);
  add_leaves(store, centres, numbers, order);
  std::vector<std::uint32_t> own_rows(rows.size());
  std::ranges::transform(order, own_rows.begin(), [rows](std::uint32_t at) { return rows[at]; });
  store.rows = std::move(own_rows);
  store.radii = in_order(numbers, order, rows.size(), std::mem_fn(&point_numbers::radius));
  for (std::size_t at = 0; at < plan.layers(); ++at) {
    const auto all = [&](float layer_numbers::*number) {
      return in_order(numbers, order, room,
                      [&](const point_numbers& point) { return point.layers[at].*number; });
    };
    code_layer& layer = store.layers[at];
    layer.steps = all(&layer_numbers::step);
    layer.bases = all(&layer_numbers::base);
    layer.errors = all(&layer_numbers::error);
    std::ranges::fill(codes_of(at).subspan(rows.size() * layer.code_size), 0);
    arrange(layer, codes_of(at), order);
    layer.codes = {codes_of(at), memory};
  }
  return store;
}

}  // namespace

std::vector<std::uint32_t> distinct_rows(const metric_space& space) {
  std::vector<std::uint32_t> rows(space.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [&space](std::uint32_t row) { return space.copies().is_copy(row); });
  return rows;
}

code_store build_codes(const metric_space& space, const code_plan& plan,
                       std::span<const std::uint32_t> rows, unsigned threads) {
  if (rows.empty()) return store_of(space, plan, rows, {}, [](const auto& /*code*/) {});
  const partition cells = partition_of(space, plan, rows, threads);
  return store_of(space, plan, rows, cells.centres(), [&](const auto& code) {
    embed_rows(space, plan, rows, threads, [&](const embedded_batch& batch) {
      batch_cells found{};
      cells.find_cells(batch.vectors, {found.data(), batch.count});
      code(batch, found);
    });
  });
}

code_store bytes_of_few(const metric_space& space, std::span<const std::uint32_t> rows) {
  const code_plan plan = code_plan::of_bytes(space.dimension());
  space.points().request(rows);
  return store_of(space, plan, rows, median_of(space, plan.width(), rows), [&](const auto& code) {
    row_embedder{space, plan, rows}.embed(0, rows.size(), [&](const embedded_batch& batch) {
      check_interruption();
      code(batch, batch_cells{});
    });
  });
}

}  // namespace hashbound::detail
