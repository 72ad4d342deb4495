#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "dictionary/dictionary_writer.hpp"
#include "dictionary/part_walk.hpp"
#include "dictionary/record_changes.hpp"

namespace hashbound::detail {

/// Writes a file anew with some changes, and sorts nothing: each key stays in its part. A part that
/// does not change is copied, and one that does keeps most of its perfect hash function.
class file_patcher {
 public:
  /// The place in the directory of the part for this key.
  static std::uint32_t part_for(const dictionary_view& view, std::string_view key) noexcept;

  /// `own` are those of the changes that belong to this file, in the order of their parts. It is of
  /// the format version that this release writes. All three must outlive the object.
  file_patcher(const dictionary_view& view, const record_changes& changes,
               std::span<const record_change> own);

  /// False if a part would grow too large, so that the file must be built again.
  [[nodiscard]] bool fits() const;
  /// Counts the changes, and returns whether any makes a difference.
  bool count(change_tally& tally) const;
  /// Requires fits(), and the tally that count() gave.
  void write(const std::filesystem::path& path, const dictionary_options& options,
             const change_tally& tally, const output_terms& terms,
             const dictionary_writer::progress& report) const;

 private:
  class part_worker;

  [[nodiscard]] std::span<const record_change> changes_of(std::size_t part) const noexcept;

  const dictionary_view* view_;
  const record_changes* changes_;
  std::span<const record_change> own_;
  std::vector<stored_part> parts_;
};

}  // namespace hashbound::detail
