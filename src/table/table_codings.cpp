#include "table/table_codings.hpp"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "dictionary/dictionary_file.hpp"
#include "table/file_section.hpp"

namespace hashbound::detail {
namespace {

bool has_codings(const dictionary_view& view) {
  return storage_of(view.bytes(), view.name()).codings_size != 0;
}

}  // namespace

std::shared_ptr<const table_codings> table_codings::of(const dictionary& records,
                                                       const cell_layout& layout) {
  if (std::ranges::none_of(dictionary_access::shards_of(records).views, has_codings)) return {};
  return std::make_shared<const table_codings>(records, layout);
}

table_codings::table_codings(const dictionary& records, cell_layout layout)
    : records_(records), layout_(std::move(layout)) {
  std::vector<const dictionary_view*> views;
  for (const dictionary_view& view : dictionary_access::shards_of(records_).views) {
    if (has_codings(view)) views.push_back(&view);
  }
  std::ranges::sort(views, {}, [](const dictionary_view* view) { return view->bytes().data(); });
  for (const dictionary_view* view : views) files_.emplace_back(view);
}

const row_unpacker* table_codings::unpacker_for(std::string_view bytes) const {
  const auto file =
      std::ranges::upper_bound(files_, bytes.data(), {}, [](const compressed_file& own) {
        return own.view->bytes().data() + own.view->bytes().size();
      });
  if (file == files_.end() || std::less{}(bytes.data(), file->view->bytes().data())) return nullptr;
  const row_unpacker* known = file->unpacker.get();
  return known != nullptr ? known : read(*file);
}

const row_unpacker* table_codings::read(const compressed_file& file) const {
  const dictionary_view& view = *file.view;
  const storage_header header = storage_of(view.bytes(), view.name());
  const stored_section stored{records_, view, header.codings, header.codings_size};
  if (checksum(stored.head) != header.codings_checksum) {
    throw_damaged(view.name(), "its codings do not match their checksum");
  }
  return &file.unpacker.offer(
      {layout_, row_codings::from_section(stored.head, stored.tail, layout_, view.name())});
}

}  // namespace hashbound::detail
