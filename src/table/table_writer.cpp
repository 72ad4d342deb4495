#include "table/table_writer.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "dictionary/passing_pages.hpp"
#include "dictionary/value_rewriter.hpp"
#include "perfect/first_repeat.hpp"
#include "table/coding_choice.hpp"
#include "table/row_packer.hpp"
#include "table/zstd_functions.hpp"

namespace hashbound::detail {
namespace {

table_schema with_policy(table_schema schema, duplicate_policy duplicates) {
  schema.has_repeats = duplicates == duplicate_policy::all;
  return schema;
}

/// Reports the stretch of the work from `start` to `end`.
dictionary_writer::progress stretch_of(const dictionary_writer::progress& report, double start,
                                       double end) {
  if (!report) return {};
  return [=](double share) { report(start + (end - start) * share); };
}

}  // namespace

table_storage table_storage::of(bool compress, bool drop_keys, std::optional<double> delta,
                                const std::string& drop_name, const std::string& delta_name) {
  if (drop_keys && !delta) {
    throw std::invalid_argument{drop_name + " needs " + delta_name +
                                ": the risk that an absent key is taken for present, such as 1e-6"};
  }
  if (delta && !drop_keys) {
    throw std::invalid_argument{delta_name + " is for " + drop_name +
                                ": a table that keeps its keys is never wrong"};
  }
  return {compress, delta ? fingerprint_bits_for(*delta) : 0};
}

table_writer::table_writer(const std::filesystem::path& path, table_schema schema,
                           const dictionary_options& options, output_terms terms,
                           table_storage storage)
    : path_(path),
      options_(options),
      terms_(std::move(terms)),
      storage_(storage),
      has_position_records_(schema.has_positions && storage.fingerprint_bits == 0),
      encoder_(with_policy(std::move(schema), options.duplicates)) {
  output_terms first_terms = terms_;
  if (storage.compress && !encoder_.cells().fields.empty()) {
    if (!encoder_.cells().variable.empty()) zstd();  // Its lack must not show only at the end.
    plain_ = std::make_shared<shared_bytes>();
    first_terms.keep = [plain = plain_](shared_bytes image) { *plain = std::move(image); };
    // The working directory may change before the second file is begun.
    path_ = std::filesystem::absolute(path);
  }
  writer_.emplace(path, options, std::move(first_terms), most_overflow_levels,
                  storage.fingerprint_bits);
}

void table_writer::add(std::span<const column> columns, std::span<const std::uint64_t> places) {
  encoder_.encode(columns, [&](auto keys, auto rows, std::size_t first) {
    if (places.empty()) {
      counted_.resize(keys.size());
      std::iota(counted_.begin(), counted_.end(), rows_);
    }
    const std::span<const std::uint64_t> own =
        places.empty() ? counted_ : places.subspan(first, keys.size());
    if (!has_position_records_) writer_->add_many(keys, rows, own);
    for (std::size_t at = 0; has_position_records_ && at < keys.size(); ++at) {
      const auto position = key_layout::position_key(rows_ + at);
      writer_->add(keys[at], rows[at], own[at]);
      writer_->add({position.data(), position.size()}, keys[at], own[at]);
    }
    rows_ += keys.size();
  });
}

void table_writer::add_encoded(std::string_view key, std::string_view row, std::uint64_t place) {
  writer_->add(key, row, place);
  ++rows_;
}

void table_writer::finish(const dictionary_writer::progress& report) {
  const table_schema schema = encoder_.schema();
  const cell_layout& cells = encoder_.cells();
  const table_extras extras{schema.section(), rows_, has_position_records_ ? rows_ : 0,
                            cells.has_optional_bits ? cells.null_bytes : 0,
                            storage_.fingerprint_bits};
  const double first_share = plain_ ? 0.2 : 1;
  try {
    writer_->finish(stretch_of(report, 0, first_share), extras);
  } catch (const duplicate_key_error& repeat) {
    throw_repeat(key_text(schema, repeat.key()), repeat.first_position(), repeat.second_position());
  }
  writer_.reset();
  if (plain_) compress(extras, stretch_of(report, first_share, 1));
}

void table_writer::compress(const table_extras& extras, const dictionary_writer::progress& report) {
  const shared_bytes image = std::exchange(*plain_, {});
  const dictionary_view plain{image.owner, image.bytes, path_};
  const cell_layout& cells = encoder_.cells();
  const file_packing packing =
      packing_for(cells, choose_codings(survey_columns(plain, cells), cells, extras.schema), path_);
  const std::function is_position = [this](std::string_view key) {
    return has_position_records_ && key.ends_with(key_layout::position_mark);
  };
  if (value_rewriter{plain, packing, is_position}.write(path_, options_, extras, terms_, report))
    return;
  output_file copy{path_};
  passing_pages{plain}.for_each_stretch(image.bytes,
                                        [&copy](std::string_view some) { copy.append(some); });
  copy.commit({}, terms_.check);
}

}  // namespace hashbound::detail
