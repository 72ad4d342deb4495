#pragma once

// Presents any range of keys to the compiled builder, copying it only where that is needed.

#include <concepts>
#include <cstdint>
#include <functional>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <hashbound/core/detail/language.hpp>

namespace hashbound::detail {

template <class Keys>
concept integer_range = std::ranges::input_range<Keys> &&
                        std::integral<std::ranges::range_value_t<Keys>> &&
                        (sizeof(std::ranges::range_value_t<Keys>) <= 8) &&
                        (sizeof(std::ranges::range_value_t<Keys>) >
                         1);  // A string is no range of keys.

template <class Keys>
concept string_range = std::ranges::input_range<Keys> &&
    std::convertible_to<std::ranges::range_reference_t<Keys>, std::string_view>;

/// Strings that any thread can reach by number.
struct string_list {
  std::uint64_t size;
  std::function<std::string_view(std::uint64_t)> at;
};

/// Returns use(span of the keys).
template <integer_range Keys, class Use>
auto with_key_list(Keys& keys, const Use& use) {
  if constexpr (std::convertible_to<Keys&, std::span<const std::uint64_t>>) {
    return use(std::span<const std::uint64_t>{keys});
  } else {
    std::vector<std::uint64_t> copy;
    for (const auto key : keys) copy.push_back(static_cast<std::uint64_t>(key));
    return use(std::span<const std::uint64_t>{copy});
  }
}

/// Returns use(string_list of the keys).
template <string_range Keys, class Use>
auto with_key_list(Keys& keys, const Use& use) {
  if constexpr (std::ranges::contiguous_range<Keys> && std::ranges::sized_range<Keys>) {
    const auto* first = std::ranges::data(keys);
    return use(string_list{std::ranges::size(keys),
                           [first](std::uint64_t at) -> std::string_view { return first[at]; }});
  } else {
    // The range may make its strings on the fly, and may not bear a second pass.
    std::string bytes;
    std::vector<std::size_t> bounds{0};
    for (auto&& key : keys) {
      bytes += std::string_view{key};
      bounds.push_back(bytes.size());
    }
    return use(string_list{bounds.size() - 1, [&](std::uint64_t at) {
                             return std::string_view{bytes}.substr(bounds[at],
                                                                   bounds[at + 1] - bounds[at]);
                           }});
  }
}

}  // namespace hashbound::detail
