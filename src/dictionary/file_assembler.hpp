#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <hashbound/core/seed.hpp>

#include "core/frame.hpp"
#include "core/output_file.hpp"
#include "dictionary/byte_pile.hpp"
#include "dictionary/dictionary_file.hpp"
#include "dictionary/part_image.hpp"
#include "dictionary/table_section.hpp"

namespace hashbound::detail {

/// What a table's file has beyond a dictionary's.
struct table_extras {
  table_section schema;
  std::uint64_t source_rows = 0;
  /// The records that are no keys of the user's.
  std::uint64_t other_records = 0;
  /// Where all values of a part end with this many zeros, they are left out. Unless it is 0, all
  /// values must have one size, which is at least this.
  std::size_t optional_tail = 0;
  /// Unless it is 0, the file holds so many bits in place of each key.
  unsigned fingerprint_bits = 0;
  /// Empty unless the values are compressed.
  table_section codings{};  // NOLINT(*-redundant-member-init): may be left out.
};

/// What must hold before a finished file takes its path, and whether it does.
struct output_terms {
  /// Most files have no other terms.
  output_terms(std::uint64_t least_keys = 0) noexcept  // NOLINT(*-explicit-*)
      : min_keys(least_keys) {}

  /// With fewer distinct keys, the build throws and leaves the path as it was.
  std::uint64_t min_keys;
  /// Runs at the last moment, and may throw.
  std::function<void()> check;
  /// If it is set, the file gets no name, and this takes its mapping. The path then only says on
  /// which file system it lies.
  std::function<void(shared_bytes)> keep;
};

/// Throws std::invalid_argument if the dictionary for `name` has fewer `keys` than the user
/// demands.
void check_key_count(std::string_view name, std::uint64_t keys, std::uint64_t min_keys);

/// Puts a dictionary's file together: the header, a table's schema and codings, the parts and the
/// directory.
class file_assembler {
 public:
  /// All three must outlive it.
  file_assembler(output_file& output, page_store& store, const std::optional<table_extras>& table);

  /// The part's offsets count from its first byte. All its bytes follow, through append().
  void begin_part(part_descriptor part);
  /// Begins a part and appends it. append_insert(insert) appends each value that was set aside.
  void add_part(const part_image& image,
                const std::function<void(const value_insert&)>& append_insert);
  void append(std::string_view bytes);
  /// Appends a stretch of a closed pile.
  void append(const byte_pile& pile, std::uint64_t offset, std::uint64_t size);

  struct totals {
    std::array<std::uint8_t, group_count> part_bits;
    std::uint64_t key_bytes = 0;
    std::uint64_t value_bytes = 0;
  };

  /// The size that the file would have if it were finished now.
  [[nodiscard]] std::uint64_t whole_size() const noexcept;
  void finish(const seed& source, const totals& all, const output_terms& terms);

 private:
  [[nodiscard]] std::size_t header_size() const noexcept;
  void append(const table_section& section);
  void align(std::size_t multiple = part_alignment);

  output_file* output_;
  const std::optional<table_extras>* table_;
  byte_pile directory_;
  checksum_stream checksum_;
  scratch<char> window_;
  std::uint64_t keys_ = 0;
  std::uint64_t codings_offset_ = 0;
};

}  // namespace hashbound::detail
