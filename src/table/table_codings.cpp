#include "table/table_codings.hpp"

#include <algorithm>
#include <functional>
#include <string>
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

table_codings::~table_codings() {
  for (const compressed_file& file : files_) delete file.unpacker.load();
}

const row_unpacker* table_codings::unpacker_for(std::string_view bytes) const {
  const auto file =
      std::ranges::upper_bound(files_, bytes.data(), {}, [](const compressed_file& own) {
        return own.view->bytes().data() + own.view->bytes().size();
      });
  if (file == files_.end() || std::less{}(bytes.data(), file->view->bytes().data())) return nullptr;
  const row_unpacker* known = file->unpacker.load(std::memory_order_acquire);
  return known != nullptr ? known : read(*file);
}

const row_unpacker* table_codings::read(const compressed_file& file) const {
  const dictionary_view& view = *file.view;
  const storage_header header = storage_of(view.bytes(), view.name());
  const std::string bytes = copy_of_section(view, header.codings, header.codings_size);
  if (checksum(bytes) != header.codings_checksum) {
    throw_damaged(view.name(), "its codings do not match their checksum");
  }
  auto made = std::make_unique<const row_unpacker>(
      layout_, row_codings::from_bytes(bytes, layout_, view.name()));
  const row_unpacker* earlier = nullptr;
  return file.unpacker.compare_exchange_strong(earlier, made.get()) ? made.release() : earlier;
}

}  // namespace hashbound::detail
