#include "dictionary/index_reader.hpp"

#include <algorithm>
#include <string_view>

#include "dictionary/dictionary_file.hpp"
#include "platform/disk_reads.hpp"

namespace hashbound::detail {

void index_reader::advance(std::span<const dictionary_view> views, std::uint64_t bytes) noexcept {
  credit_ += static_cast<std::int64_t>(bytes);
  if (is_busy_.exchange(true)) return;
  while (credit_ > 0 && shard_ < views.size()) {
    const dictionary_view& view = views[shard_];
    if (part_ < own_parts(view, group_)) {
      const part_descriptor& part = view.groups()[group_].parts[part_++];
      const std::uint64_t end = part.layout >= row_layout::packed ? part.records : part.rows;
      const std::string_view index = view.slice(part.pilots, end - part.pilots);
      platform::request_pages(index);
      credit_ -= std::max<std::int64_t>(std::ssize(index), sizeof part);
      continue;
    }
    part_ = 0;
    group_ = (group_ + 1) % group_count;
    if (group_ == 0) ++shard_;
  }
  is_busy_ = false;
}

}  // namespace hashbound::detail
