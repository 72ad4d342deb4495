#include "table/stored_update.hpp"

#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "table/row_packer.hpp"

namespace hashbound::detail {

stored_update::stored_update(const std::filesystem::path& path, const std::filesystem::path& output,
                             const std::function<void()>& on_waiting)
    : update_(path, output, on_waiting) {
  if (!detail::is_table(update_.records())) return;
  table_.emplace(update_.records()).require_keys("be updated: build it again");
  if (!table_->schema().has_positions) return;
  throw std::invalid_argument{escaped(path.native()) +
                              ": a table with positions cannot be updated, since they number the "
                              "rows of its source: build it again"};
}

output_terms stored_update::terms_for(change_kind kind) {
  output_terms terms;
  terms.keep = [this, kind](shared_bytes image) {
    (kind == change_kind::puts ? changes_.puts : changes_.deletes) =
        dictionary_access::from_image(std::move(image), "the changes");
  };
  return terms;
}

duplicate_policy stored_update::duplicates_for(change_kind kind, duplicate_policy wish) const {
  if (kind == change_kind::deletes) return duplicate_policy::first;
  const bool keeps_all = table_ && table_->schema().has_repeats;
  if (keeps_all == (wish == duplicate_policy::all)) return wish;
  if (keeps_all && wish == duplicate_policy::error) return duplicate_policy::all;
  throw std::invalid_argument{
      escaped(dictionary_access::shards_of(update_.records()).name) +
      (keeps_all ? " keeps every row of a key: leave out --duplicates"
                 : " has one row for a key: pass --duplicates first or --duplicates last")};
}

table_schema stored_update::schema_for(change_kind kind) const {
  const table_schema& whole = table_.value().schema();
  return kind == change_kind::puts ? whole : table_schema{whole.keys, {}};
}

void stored_update::refuse_contradictions() const {
  if (!changes_.puts || !changes_.deletes) return;
  const bool has_fewer_puts = changes_.puts->size() < changes_.deletes->size();
  const dictionary& many = has_fewer_puts ? *changes_.deletes : *changes_.puts;
  for (const auto& [key, value] : has_fewer_puts ? *changes_.puts : *changes_.deletes) {
    if (!many.contains(key)) continue;
    throw std::invalid_argument{"the key " +
                                in_quotes(table_ ? key_text(table_->schema(), key) : key) +
                                " is both put and deleted: leave it out of one"};
  }
}

table_rules stored_update::rules_of(const stored_table& table) const {
  const table_schema& old = table.schema();
  const table_schema newer = changes_.puts ? stored_table{*changes_.puts}.schema() : old;
  for (std::size_t at = 0; at < old.columns.size(); ++at) {
    const field& own = newer.columns[at];
    if (!own.type.is_ordered || own.categories.size() == old.columns[at].categories.size())
      continue;
    throw std::invalid_argument{"the column " + in_quotes(own.name) +
                                " has ordered categories, among which a new one has no place: "
                                "build the table again"};
  }
  const cell_layout& cells = table.cells();
  const auto rows_in = [&table](std::string_view value) {
    std::uint64_t rows = 0;
    for (; table.schema().has_repeats && !value.empty(); ++rows) table.take_row(value);
    return table.schema().has_repeats ? rows : 1;
  };
  const auto packing_of = [&table](const dictionary_view& file) -> std::optional<file_packing> {
    const row_unpacker* reader = table.unpacker_for(file.bytes());
    if (reader == nullptr) return std::nullopt;
    return packing_for(table.cells(), reader->codings(), file.name());
  };
  return {newer.section(), cells.has_optional_bits ? cells.null_bytes : 0, cells.head_width(),
          rows_in, packing_of};
}

update_counts stored_update::apply(const dictionary_options& options,
                                   const dictionary_writer::progress& report) {
  refuse_contradictions();
  if (table_) changes_.table = rules_of(*table_);
  return update_.apply(changes_, options, report);
}

}  // namespace hashbound::detail
