#pragma once

// The build of a dictionary: its records are sorted into parts that fit the processor's cache, and
// each part gets a perfect hash function of its own.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/dictionary_builder.hpp>

#include "core/frame.hpp"
#include "core/output_file.hpp"
#include "dictionary/dictionary_file.hpp"
#include "dictionary/file_assembler.hpp"
#include "dictionary/part_builder.hpp"
#include "dictionary/part_sorter.hpp"

namespace hashbound::detail {

/// How a build shares out its memory.
struct build_budget {
  static build_budget of(const dictionary_options& options);

  unsigned threads;
  /// One pass splits a pile into at most 2^split_bits.
  unsigned split_bits;
  std::size_t stored_bytes;
};

/// Throws std::invalid_argument if a key or a value of these sizes is too long.
void check_record_sizes(std::size_t key_size, std::size_t value_size);

/// Returns the options, unless only a table can have them. Throws std::invalid_argument.
const dictionary_options& for_dictionary(const dictionary_options& options);

/// dictionary_builder, with positions of the caller's choice and reports of progress.
/// Where it keeps all duplicates, a key's value is all its values, one after the other.
/// After an exception, an object can only be destroyed.
class dictionary_writer {
 public:
  /// Is told the share of finish() that is done, by any thread but by one at a time.
  using progress = std::function<void(double)>;

  /// Tests allow fewer `later_levels`, to make the last resort do the work. A table that drops its
  /// keys says so with `fingerprint_bits`, here and to finish().
  dictionary_writer(const std::filesystem::path& path, const dictionary_options& options,
                    output_terms terms = {}, std::uint32_t later_levels = most_overflow_levels,
                    unsigned fingerprint_bits = 0);

  /// Requires sizes that pass check_record_sizes(), and positions that increase.
  void add(std::string_view key, std::string_view value, std::uint64_t position);
  /// As add() for each, but faster. Requires spans of one size.
  void add_many(std::span<const std::string_view> keys, std::span<const std::string_view> values,
                std::span<const std::uint64_t> positions);
  void finish(progress report = {}, const std::optional<table_extras>& table = {});

  [[nodiscard]] std::uint64_t records_added() const noexcept { return records_added_; }

 private:
  template <class Hash>
  void stage(std::string_view key, std::string_view value, std::uint64_t position,
             const Hash& hash);
  [[nodiscard]] unsigned useful_threads() const noexcept;
  void build_waiting_parts(file_assembler& file);
  void write(const part_image& image, const part_builder& builder, file_assembler& file);
  [[nodiscard]] bool is_refused() const noexcept;

  dictionary_options options_;
  output_terms terms_;
  std::uint32_t later_levels_;
  unsigned fingerprint_bits_;
  build_budget budget_;
  output_file output_;
  page_store store_;
  part_sorter sorter_;
  byte_pile long_values_;
  scratch<std::uint64_t> hashes_;

  std::vector<sorted_part> waiting_;
  std::vector<part_builder> builders_;
  first_repeat repeat_;
  file_assembler::totals totals_{};

  std::size_t optional_tail_ = 0;
  progress report_;
  std::uint64_t records_added_ = 0;
  std::uint64_t records_done_ = 0;
};

}  // namespace hashbound::detail
