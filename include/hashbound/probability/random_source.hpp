#pragma once

#include <cstdint>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/detail/modular.hpp>
#include <hashbound/core/seed.hpp>

namespace hashbound {

/// Random numbers that a seed and a stream determine, on every platform and in every release. It is
/// a standard random bit generator, but the standard's distributions differ between platforms.
class random_source {
 public:
  using result_type = std::uint64_t;

  /// Different streams are independent, of each other and of what the library's structures draw
  /// from the seed. Amplifiers and estimators hand out streams 0, 1, ... of theirs, so do not make
  /// their input from that seed. Throws std::invalid_argument unless the stream is below 2^63.
  explicit random_source(const seed& source = seed::random(), std::uint64_t stream = 0)
      : draw_(source, static_cast<detail::stream_id>(stream | std::uint64_t{1} << 63)) {
    detail::require_argument(stream >> 63 == 0, "random_source: the stream must be below 2^63");
  }

  static constexpr result_type min() noexcept { return 0; }
  static constexpr result_type max() noexcept { return ~result_type{0}; }
  result_type operator()() noexcept { return draw_(); }

  /// Exactly uniform. Throws std::invalid_argument if `limit` is 0.
  std::uint64_t below(std::uint64_t limit) {
    detail::require_argument(limit != 0, "random_source: nothing is below 0");
    return detail::draw_below(draw_, limit);
  }

  /// Uniform over 2^52 evenly spaced numbers above 0 and below 1.
  double unit() noexcept { return detail::draw_unit(draw_); }

 private:
  detail::generator draw_;
};

/// For work that calls your function many times. Run i gets stream i of the seed, so the result
/// does not depend on the threads. Nor does which exception is passed on, if your function throws.
struct run_options {
  /// The risk to accept, above 0 and below 1.
  double delta = 0x1p-40;
  hashbound::seed seed = hashbound::seed::random();
  /// 0 is one for each processor. With more than one, your function must be safe to share.
  unsigned threads = 1;
};

}  // namespace hashbound
