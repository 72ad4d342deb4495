// Let G be the normal matrix, with a row for each input. Gram-Schmidt gives the Q of G = Q R, where
// R is triangular with a positive diagonal. That R is also the Cholesky factor of transpose(G) G,
// which is a sum over the rows of G, and a row of Q needs only R and the same row of G. So G is
// never held: its rows are drawn a block at a time, once to find R and once more to find Q.

#include "geometry/orthogonal_matrix.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include <hashbound/core/detail/interruption.hpp>

#include "core/parallel.hpp"
#include "geometry/normal_source.hpp"
#include "geometry/tile_kernels.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t block_inputs = 512;
/// A task takes so many strips, which share each strip that it fetches from memory.
constexpr std::size_t task_strips = 4;

/// A factor leaves an error of 2^-53 times the square of G's condition number, which is about
/// 4 inputs / (inputs - outputs). Where G is nearly square, a second factor removes that error.
std::size_t factors_needed(std::size_t inputs, std::size_t outputs) noexcept {
  return inputs - outputs < 32 + inputs / 256 ? 2 : 1;
}

void add_product(const double* left, const double* right, std::size_t rows, double factor,
                 double* tile) {
  static const auto best = usable_tile_kernels().back().add_product;
  best(left, right, rows, factor, tile);
}

/// Zeros, in tiles that start on a cache line.
class tile_array {
 public:
  explicit tile_array(std::size_t tiles) : tiles_(tiles) {}

  /// The tile, and all that follow it.
  double* operator[](std::size_t at) noexcept {
    return reinterpret_cast<double*>(tiles_.data()) + at * tile_size;
  }

 private:
  struct alignas(64) tile {
    std::array<double, tile_size> numbers;
  };
  std::vector<tile> tiles_;
};

/// Calls work(first, end) for runs of strips, the last run first, as that is often the longest.
template <class Work>
void for_strips(std::size_t strips, unsigned threads, const Work& work) {
  const std::size_t tasks = divide_up(strips, task_strips);
  parallel_for(tasks, threads, [&](std::size_t task, unsigned /*worker*/) {
    const std::size_t first = (tasks - 1 - task) * task_strips;
    work(first, std::min(first + task_strips, strips));
  });
}

/// The upper half of a square matrix. Each strip of its columns ends with the diagonal's tile.
class upper_triangle {
 public:
  explicit upper_triangle(std::size_t strips)
      : strips_(strips), tiles_(strips * (strips + 1) / 2) {}

  double* strip(std::size_t at) noexcept { return tiles_[at * (at + 1) / 2]; }

  /// Replaces a symmetric matrix by its Cholesky factor R.
  void factorise(unsigned threads) {
    for (std::size_t step = 0; step < strips_; ++step) {
      factorise_diagonal(step);
      for_strips(strips_ - step - 1, threads, [&](std::size_t first, std::size_t end) {
        for (std::size_t at = first; at < end; ++at) solve_tile(step, strip(step + 1 + at));
      });
    }
  }

  /// One step in solving transpose(R) X = `columns` in place. The tiles above `step` are solved.
  void solve_tile(std::size_t step, double* columns) {
    double* tile = columns + step * tile_size;
    add_product(strip(step), columns, step * strip_width, -1, tile);
    const double* diagonal = strip(step) + step * tile_size;
    for (std::size_t row = 0; row < strip_width; ++row) {
      const std::array<double, strip_width> rest = reduced_row(diagonal, tile, row);
      const double inverse = 1 / diagonal[row * strip_width + row];
      for (std::size_t at = 0; at < strip_width; ++at)
        tile[row * strip_width + at] = rest[at] * inverse;
    }
  }

 private:
  /// A row of a tile, less what the solved rows above it account for.
  static std::array<double, strip_width> reduced_row(const double* diagonal, const double* tile,
                                                     std::size_t row) noexcept {
    std::array<double, strip_width> rest{};
    std::copy_n(tile + row * strip_width, strip_width, rest.begin());
    for (std::size_t above = 0; above < row; ++above) {
      const double weight = diagonal[above * strip_width + row];
      for (std::size_t at = 0; at < strip_width; ++at)
        rest[at] -= weight * tile[above * strip_width + at];
    }
    return rest;
  }

  void factorise_diagonal(std::size_t step) {
    double* tile = strip(step) + step * tile_size;
    // Any positive pivot keeps the span and the order of the columns. So one that rounding has
    // wiped out is raised, for the second factor to correct. The columns of padding get 1.
    std::array<double, strip_width> least{};
    for (std::size_t row = 0; row < strip_width; ++row) {
      const double square = tile[row * strip_width + row];
      least[row] = square == 0 ? 1 : square * 0x1p-50;
    }
    add_product(strip(step), strip(step), step * strip_width, -1, tile);
    for (std::size_t row = 0; row < strip_width; ++row) {
      const std::array<double, strip_width> rest = reduced_row(tile, tile, row);
      const double root = std::sqrt(std::max(rest[row], least[row]));
      for (std::size_t at = 0; at < strip_width; ++at)
        tile[row * strip_width + at] = at > row ? rest[at] / root : 0;
      tile[row * strip_width + row] = root;
    }
  }

  std::size_t strips_;
  tile_array tiles_;
};

/// Goes through the rows of G, divided by the factors that are known so far.
class block_walk {
 public:
  block_walk(std::size_t inputs, std::size_t outputs, const generator& draw, unsigned threads)
      : inputs_(inputs),
        strips_(divide_up(outputs, strip_width)),
        block_strips_(divide_up(std::min(inputs, block_inputs), strip_width)),
        threads_(threads),
        by_inputs_(strips_ * block_strips_),
        by_outputs_(strips_ * block_strips_) {
    starts_.reserve(outputs);
    for (normal_source next{draw}; starts_.size() < outputs; next.skip(inputs)) {
      check_interruption();
      starts_.push_back(next);
    }
  }

  /// Calls take(top, rows) for each block of rows, during which strip() has them.
  template <class Take>
  void run(std::span<upper_triangle> factors, const Take& take) {
    std::vector<normal_source> sources = starts_;
    for (std::size_t top = 0; top < inputs_; top += block_inputs) {
      const std::size_t rows = std::min(block_inputs, inputs_ - top);
      draw_block(sources, rows);
      for_strips(divide_up(rows, strip_width), threads_, [&](std::size_t first, std::size_t end) {
        for (upper_triangle& factor : factors) divide(first, end, factor);
        for (std::size_t at = first; at < end; ++at) transpose(at);
      });
      take(top, rows);
    }
  }

  /// A strip of outputs, with a row for each input of the block.
  double* strip(std::size_t at) noexcept { return by_outputs_[at * block_strips_]; }

 private:
  /// A strip of the block's inputs, with a row for each output.
  double* input_strip(std::size_t at) noexcept { return by_inputs_[at * strips_]; }

  void draw_block(std::vector<normal_source>& sources, std::size_t rows) {
    for_strips(strips_, threads_, [&](std::size_t first, std::size_t end) {
      for (std::size_t output = first * strip_width;
           output < std::min(end * strip_width, sources.size()); ++output) {
        for (std::size_t row = 0; row < round_up(rows, strip_width); ++row) {
          input_strip(row / strip_width)[output * strip_width + row % strip_width] =
              row < rows ? sources[output]() : 0;
        }
      }
    });
  }

  void divide(std::size_t first, std::size_t end, upper_triangle& factor) {
    for (std::size_t step = 0; step < strips_; ++step) {
      for (std::size_t at = first; at < end; ++at) factor.solve_tile(step, input_strip(at));
    }
  }

  void transpose(std::size_t from) noexcept {
    for (std::size_t to = 0; to < strips_; ++to) {
      const double* source = input_strip(from) + to * tile_size;
      double* target = strip(to) + from * tile_size;
      for (std::size_t at = 0; at < tile_size; ++at)
        target[at] = source[at % strip_width * strip_width + at / strip_width];
    }
  }

  std::size_t inputs_;
  std::size_t strips_;
  std::size_t block_strips_;
  unsigned threads_;
  tile_array by_inputs_;
  tile_array by_outputs_;
  /// Where each column of G starts among the normal numbers.
  std::vector<normal_source> starts_;
};

}  // namespace

void draw_orthogonal(std::size_t inputs, std::size_t outputs, const generator& draw,
                     unsigned threads, const entry_sink& take) {
  const std::size_t strips = divide_up(outputs, strip_width);
  threads = strips <= task_strips ? 1 : thread_count(threads);
  // All memory is taken before the work starts.
  std::vector<upper_triangle> factors;
  while (factors.size() < factors_needed(inputs, outputs)) factors.emplace_back(strips);
  block_walk walk{inputs, outputs, draw, threads};

  for (std::size_t known = 0; known < factors.size(); ++known) {
    upper_triangle& products = factors[known];
    walk.run(std::span{factors}.first(known), [&](std::size_t /*top*/, std::size_t rows) {
      for_strips(strips, threads, [&](std::size_t first, std::size_t end) {
        for (std::size_t left = 0; left < end; ++left) {
          for (std::size_t right = std::max(left, first); right < end; ++right) {
            add_product(walk.strip(left), walk.strip(right), rows, 1,
                        products.strip(right) + left * tile_size);
          }
        }
      });
    });
    products.factorise(threads);
  }
  walk.run(factors, [&](std::size_t top, std::size_t rows) {
    for (std::size_t at = 0; at < strips; ++at) {
      for (std::size_t row = 0; row < rows; ++row)
        take(top + row, at * strip_width, walk.strip(at) + row * strip_width);
    }
  });
}

packed_matrix orthogonal_matrix(std::size_t inputs, std::size_t outputs, double scale,
                                const generator& draw, unsigned threads) {
  packed_matrix packed{inputs, outputs};
  draw_orthogonal(inputs, outputs, draw, threads,
                  [&](std::size_t input, std::size_t first, const double* entries) {
                    std::transform(
                        entries, entries + strip_width, &packed(input, first),
                        [scale](double entry) { return static_cast<float>(scale * entry); });
                  });
  return packed;
}

orthogonal_work::orthogonal_work(std::size_t inputs, std::size_t outputs) noexcept {
  const auto rows = static_cast<double>(inputs);
  const auto width = static_cast<double>(round_up(outputs, strip_width));
  const auto factors = static_cast<double>(factors_needed(inputs, outputs));
  const auto block = static_cast<double>(round_up(std::min(inputs, block_inputs), strip_width));
  const double triangle = width * (width + strip_width) / 2;
  bytes =
      sizeof(double) * (factors * triangle + 2 * block * width) + 2 * sizeof(normal_source) * width;
  normal_numbers = (factors + 1) * rows * static_cast<double>(outputs);
  // Each factor is summed once, and divides the rows in each later walk.
  multiplications = triangle * (rows * factors * (factors + 3) / 2 + factors * width / 3);
}

}  // namespace hashbound::detail
