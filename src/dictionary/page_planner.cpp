#include "dictionary/page_planner.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include <hashbound/core/detail/huge_pages.hpp>

#include "platform/memory.hpp"

namespace hashbound::detail {
namespace {

/// In a few places, touches the start of what could be a huge page, and then sees whether its
/// middle faults too.
bool are_pages_small(std::span<const dictionary_view> views) {
  std::array<const char*, 4> middles{};
  for (std::size_t at = 0; at < middles.size(); ++at) {
    const std::string_view bytes = views[at * views.size() / middles.size()].bytes();
    const std::size_t place = bytes.size() / (2 * middles.size()) * (2 * at + 1);
    const std::size_t start = place - place % huge_page_bytes;
    touch_page(&bytes[start]);
    middles[at] = &bytes[std::min(start + huge_page_bytes / 2, bytes.size() - 1)];
  }
  const std::uint64_t before = platform::page_faults();
  std::ranges::for_each(middles, touch_page);
  return 2 * (platform::page_faults() - before) >= middles.size();
}

}  // namespace

lookup_route page_planner::plan(std::span<const dictionary_view> views, std::size_t keys) {
  if (keys < least_copied_keys) return lookup_route::mapping;
  std::call_once(measured_, [&] {
    for (const dictionary_view& view : views) bytes_ += view.bytes().size();
  });
  const std::uint64_t windows = bytes_ / window_bytes;
  if (keys_so_far_ > windows || keys_so_far_.fetch_add(keys) + keys > windows) {
    return lookup_route::mapping;
  }
  std::call_once(probed_, [&] { has_small_pages_ = are_pages_small(views); });
  return has_small_pages_ ? lookup_route::copies : lookup_route::mapping;
}

}  // namespace hashbound::detail
