#pragma once

// Keys of the shapes that people's data has. The keys of a shape have one length, and differ for
// different numbers below 2^24.

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace hashbound::test {

struct everyday_shape {
  std::string name;
  std::function<std::string(std::uint64_t)> key_at;

  [[nodiscard]] std::vector<std::string> keys(std::size_t count) const {
    std::vector<std::string> all(count);
    for (std::size_t at = 0; at < count; ++at) all[at] = key_at(at);
    return all;
  }
};

/// The last `width` digits of a number.
inline std::string digits_of(std::uint64_t number, std::size_t width, unsigned base = 10) {
  constexpr std::string_view digits =
      "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  std::string text(width, '0');
  for (; width != 0; number /= base) text[--width] = digits[number % base];
  return text;
}

/// A counter of `width` bytes, up to 8, at `offset` in keys of `size` bytes.
inline everyday_shape counter_shape(std::size_t size, std::size_t offset, std::size_t width,
                                    bool big_endian, std::uint64_t stride = 1) {
  return {std::to_string(size) + " bytes with " + std::to_string(width) +
              (big_endian ? " big" : " little") + "-endian at " + std::to_string(offset) +
              ", in steps of " + std::to_string(stride),
          [=](std::uint64_t at) {
            std::string key(size, '/');
            for (std::size_t byte = 0; byte < width; ++byte) {
              key[offset + (big_endian ? width - 1 - byte : byte)] =
                  static_cast<char>(at * stride >> 8 * byte);
            }
            return key;
          }};
}

inline std::string time_stamp(std::uint64_t minutes) {
  using namespace std::chrono;
  const year_month_day date{sys_days{2020y / 1 / 1} + days{minutes / 1440}};
  return std::to_string(int{date.year()}) + '-' + digits_of(unsigned{date.month()}, 2) + '-' +
         digits_of(unsigned{date.day()}, 2) + 'T' + digits_of(minutes / 60 % 24, 2) + ':' +
         digits_of(minutes % 60, 2) + ":00Z";
}

/// universal_hash is weakest on the first two.
inline std::vector<everyday_shape> everyday_shapes() {
  using word = std::uint64_t;
  const auto octet = [](word value) { return '.' + digits_of(value % 256, 3); };
  return {
      counter_shape(24, 16, 8, true),
      {"links that end in base 62",
       [](word at) { return "https://example.org/" + digits_of(at + 1'000'000, 5, 62); }},
      counter_shape(4, 0, 4, true),
      counter_shape(8, 0, 8, false, word{1} << 40),
      counter_shape(16, 8, 8, true, 1000),
      counter_shape(32, 29, 3, false),
      counter_shape(64, 60, 4, true),
      counter_shape(300, 297, 3, true),
      {"decimal ids", [](word at) { return digits_of(at, 8); }},
      {"time stamps", time_stamp},
      {"UUIDs that count in front",
       [](word at) { return digits_of(at * 16, 8, 16) + "-9dad-11d1-80b4-00c04fd430c8"; }},
      {"UUIDs that count behind",
       [](word at) { return "00000000-0000-4000-8000-" + digits_of(at, 12, 16); }},
      {"IPv4 addresses",
       [=](word at) { return "10" + octet(at >> 16) + octet(at >> 8) + octet(at); }},
      {"IPv6 addresses",
       [](word at) {
         return "2001:0db8:0000:" + digits_of(at >> 8, 4, 16) + "::" + digits_of(at, 2, 16);
       }},
      {"a grid", [x = counter_shape(4, 0, 4, false), y = counter_shape(4, 0, 4, true)](
                     word at) { return x.key_at(at % 1000) + y.key_at(at / 1000); }},
  };
}

}  // namespace hashbound::test
