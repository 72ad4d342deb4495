#include "geometry/code_store.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include <hashbound/core/detail/bits.hpp>

#include "core/parallel.hpp"

namespace hashbound::detail {
namespace {

/// The most that a point can be from its centre.
float outer_radius(float square, float error) noexcept {
  return (std::sqrt(square) + error) * (1 + 0x1p-17F);
}

std::vector<std::uint32_t> rows_without_copies(const metric_space& space) {
  std::vector<std::uint32_t> rows(space.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [&space](std::uint32_t row) { return space.copies().is_copy(row); });
  rows.shrink_to_fit();
  return rows;
}

/// The embedded points. Projected ones are kept; the others are as quickly made again.
class embedded_points {
 public:
  embedded_points(const metric_space& space, const embedding& map, unsigned threads)
      : space_(&space), map_(&map) {
    if (map.is_identity()) return;
    kept_.take(space.size() * map.width());
    errors_.resize(space.size());
    constexpr std::size_t batch = packed_matrix::batch_rows;
    std::vector<std::vector<float>> rooms(threads);
    parallel_for(divide_up(space.size(), batch), threads, [&](std::size_t task, unsigned worker) {
      std::vector<float>& working = rooms[worker];
      working.resize(batch * map.input_width());
      const std::size_t top = task * batch;
      const std::size_t count = std::min(batch, space.size() - top);
      for (std::size_t at = 0; at < count; ++at)
        space.place(top + at, &working[at * map.input_width()]);
      map.apply(working.data(), kept_.data() + top * map.width(), {&errors_[top], count});
    });
  }

  /// `room` must end in zeros, past the points' dimension.
  const float* operator()(std::size_t row, float* room) const {
    if (!map_->is_identity()) return kept_.data() + row * map_->width();
    space_->place(row, room);
    return room;
  }

  void gather(std::span<const std::uint32_t> rows, std::vector<float>& vectors,
              std::vector<float>& errors) const {
    const std::size_t width = map_->width();
    std::vector<float> room(width);
    vectors.resize(rows.size() * width);
    errors.resize(rows.size());
    for (std::size_t at = 0; at < rows.size(); ++at) {
      const float* vector = (*this)(rows[at], room.data());
      if (map_->is_identity()) {
        map_->apply(vector, &vectors[at * width], {&errors[at], 1});
      } else {
        std::copy_n(vector, width, &vectors[at * width]);
        errors[at] = errors_[rows[at]];
      }
    }
  }

 private:
  const metric_space* space_;
  const embedding* map_;
  scratch<float> kept_;
  std::vector<float> errors_;
};

}  // namespace

code_store::code_store(const metric_space& space, const embedding& map, unsigned threads)
    : width_(map.width()),
      rows_(rows_without_copies(space)),
      steps_(round_up(rows_.size(), block_points) + scan_overrun),
      squares_(steps_.size()),
      errors_(steps_.size()) {
  std::ranges::fill(codes_.take(steps_.size() * width_), 0);
  const embedded_points embedded{space, map, threads};
  starts_ = partition(rows_, width_, std::cref(embedded), threads);
  centres_.resize(leaves() * width_);
  radii_.resize(leaves());
  std::vector<std::array<std::vector<float>, 2>> rooms(threads);
  parallel_for(leaves(), threads, [&](std::size_t leaf, unsigned worker) {
    auto& [vectors, errors] = rooms[worker];
    embedded.gather({&rows_[begin(leaf)], begin(leaf + 1) - begin(leaf)}, vectors, errors);
    code_leaf(leaf, vectors, errors);
  });
}

void code_store::code_leaf(std::size_t leaf, const std::vector<float>& vectors,
                           const std::vector<float>& errors) {
  const std::size_t count = errors.size();
  std::vector<double> sum(width_);
  for (std::size_t at = 0; at < count; ++at) {
    for (std::size_t axis = 0; axis < sum.size(); ++axis) sum[axis] += vectors[at * width_ + axis];
  }
  std::ranges::transform(sum, &centres_[leaf * width_], [count](double total) {
    return static_cast<float>(total / static_cast<double>(count));
  });

  struct member {
    float step;
    float square;
    float error;
    std::uint32_t row;
    const std::int8_t* code;
  };
  std::vector<std::int8_t> codes(count * width_);
  std::vector<member> members(count);
  for (std::size_t at = 0; at < count; ++at) {
    std::int8_t* code = &codes[at * width_];
    const quantised made =
        best_code_kernels().quantise(&vectors[at * width_], centre(leaf), width_, 127, code);
    members[at] = {made.step, square_of(made), error_of(made, errors[at], width_),
                   rows_[begin(leaf) + at], code};
  }
  std::ranges::sort(members, std::greater{},
                    [](const member& one) { return outer_radius(one.square, one.error); });
  radii_[leaf] = outer_radius(members[0].square, members[0].error);
  std::size_t position = begin(leaf);
  for (const member& one : members) {
    steps_[position] = one.step;
    squares_[position] = one.square;
    errors_[position] = one.error;
    rows_[position] = one.row;
    const std::size_t place = position % block_points;
    char* first =
        reinterpret_cast<char*>(codes_.data()) + (position++ - place) * width_ + 4 * place;
    for (std::size_t at = 0; at < width_; at += 4) {
      const auto four = load<std::uint32_t>(reinterpret_cast<const char*>(one.code + at));
      store(first + at * block_points, four ^ 0x80808080U);
    }
  }
}

std::size_t code_store::end(std::size_t leaf, float gap) const noexcept {
  std::size_t low = begin(leaf);
  if (radii_[leaf] < gap) return low;
  std::size_t high = begin(leaf + 1);
  if (gap <= 0) return high;
  // To the nearest block is close enough.
  while (high - low > block_points) {
    const std::size_t middle = (low + high) / 2;
    (outer_radius(squares_[middle], errors_[middle]) < gap ? high : low) = middle;
  }
  return high;
}

std::size_t code_store::size_in_bytes() const noexcept {
  return steps_.size() * (width_ + 4 * sizeof(float)) + leaves() * (width_ + 3) * sizeof(float);
}

}  // namespace hashbound::detail
