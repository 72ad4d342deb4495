#include "dictionary/file_assembler.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/text.hpp"
#include "dictionary/record_pile.hpp"

namespace hashbound::detail {

void check_key_count(std::string_view name, std::uint64_t keys, std::uint64_t min_keys) {
  if (keys >= min_keys) return;
  throw std::invalid_argument{escaped(name) + ": not written, because the input has " +
                              std::to_string(keys) + (keys == 1 ? " key" : " keys") +
                              ", fewer than --min-keys " + std::to_string(min_keys)};
}

file_assembler::file_assembler(output_file& output, page_store& store,
                               const std::optional<table_extras>& table)
    : output_(&output), table_(&table), directory_(store) {
  output.append(std::string(header_size(), '\0'));
  // Next to the header, so that opening the file reads one place.
  if (!table) return;
  append(table->schema);
  codings_offset_ = output.size();
  append(table->codings);
}

std::size_t file_assembler::header_size() const noexcept {
  const std::optional<table_extras>& table = *table_;
  if (!table) return sizeof(dictionary_header);
  const bool is_plain = table->fingerprint_bits == 0 && table->codings.head.empty();
  return sizeof(table_header) + (is_plain ? 0 : sizeof(storage_header));
}

std::uint64_t file_assembler::whole_size() const noexcept {
  return divide_up(output_->size(), part_alignment) * part_alignment + directory_.size();
}

void file_assembler::begin_part(part_descriptor part) {
  align();
  for (std::uint64_t* offset : {&part.pilots, &part.tags, &part.rows, &part.records}) {
    *offset += output_->size();
  }
  directory_.append(bytes_of(part));
  keys_ += part.count;
}

void file_assembler::add_part(const part_image& image,
                              const std::function<void(const value_insert&)>& append_insert) {
  begin_part(image.descriptor);
  std::size_t done = 0;
  for (const value_insert& insert : image.inserts) {
    append(image.bytes.substr(done, insert.at - done));
    done = insert.at;
    append_insert(insert);
  }
  append(image.bytes.substr(done));
}

void file_assembler::append(std::string_view bytes) {
  checksum_.update(bytes);
  output_->append(bytes);
}

void file_assembler::append(const byte_pile& pile, std::uint64_t offset, std::uint64_t size) {
  for (const std::uint64_t end = offset + size; offset < end; offset += streaming_stride) {
    const std::span<char> piece =
        window_.take(std::min<std::size_t>(streaming_stride, end - offset));
    pile.read(offset, piece);
    append({piece.data(), piece.size()});
  }
}

void file_assembler::append(const table_section& section) {
  append(section.head);
  if (section.tail.empty()) return;
  align(table_section::page_bytes);
  append(section.tail);
}

void file_assembler::align(std::size_t multiple) {
  append(std::string(-output_->size() % multiple, '\0'));
}

void file_assembler::finish(const seed& source, const totals& all, const output_terms& terms) {
  const std::optional<table_extras>& table = *table_;
  check_key_count(output_->name(), keys_ - (table ? table->other_records : 0), terms.min_keys);
  align();
  table_header whole{
      {{}, output_->size(), all.key_bytes, all.value_bytes, all.part_bits}, 0, 0, 0, 0};
  directory_.close();
  append(directory_, 0, directory_.size());
  frame& common = whole.records.common;
  common.file_size = output_->size();
  common.body_checksum = checksum_.value();
  common.seed = source.words();
  common.key_count = keys_;
  storage_header storage{};
  if (table) {
    common.required_features = table_feature;
    if (const std::string& codings = table->codings.head; !codings.empty()) {
      common.required_features |= compression_feature;
      storage = {0, codings_offset_, codings.size(), checksum(codings)};
    }
    if (table->fingerprint_bits != 0) common.required_features |= dropped_keys_feature;
    storage.fingerprint_bits = table->fingerprint_bits;
    whole = {whole.records, header_size(), table->schema.head.size(), checksum(table->schema.head),
             table->source_rows};
  }
  const std::string fields = std::string{bytes_of(whole)}.append(bytes_of(storage));
  const std::string header = seal_header(dictionary_kind, fields.substr(0, header_size()));
  terms.keep ? terms.keep(output_->map_unnamed(header)) : output_->commit(header, terms.check);
}

}  // namespace hashbound::detail
