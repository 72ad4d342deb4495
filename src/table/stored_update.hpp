#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "dictionary/dictionary_update.hpp"
#include "table/stored_table.hpp"

namespace hashbound::detail {

/// One update of a dictionary or a table. Its changes are built as nameless files, by the code that
/// builds any other: at scratch_path(), on the terms_for() their kind, and for a table with the
/// schema_for() it.
class stored_update {
 public:
  enum class change_kind { puts, deletes };

  /// Takes what dictionary_update does. Throws std::invalid_argument for a table with positions or
  /// without its keys.
  stored_update(const std::filesystem::path& path, const std::filesystem::path& output,
                const std::function<void()>& on_waiting = {});

  [[nodiscard]] const dictionary& records() const noexcept { return update_.records(); }
  /// Nothing until they have been built.
  [[nodiscard]] const std::optional<dictionary>& puts() const noexcept { return changes_.puts; }
  [[nodiscard]] bool is_table() const noexcept { return table_.has_value(); }
  [[nodiscard]] bool is_folder() const noexcept { return update_.is_folder(); }
  [[nodiscard]] std::filesystem::path scratch_path() const { return update_.scratch_path(); }
  /// The terms refer to this object.
  output_terms terms_for(change_kind kind);
  /// What becomes of a repeated key, if the user has asked for `wish`. Deletes may always repeat,
  /// and so may the keys of a table that keeps all rows. Throws std::invalid_argument.
  [[nodiscard]] duplicate_policy duplicates_for(change_kind kind, duplicate_policy wish) const;
  /// Requires a table. Deletes have only the key's columns.
  [[nodiscard]] table_schema schema_for(change_kind kind) const;

  /// Call it once. Throws std::invalid_argument if a key is both put and deleted, and otherwise as
  /// dictionary_update does.
  update_counts apply(const dictionary_options& options,
                      const dictionary_writer::progress& report = {});

 private:
  void refuse_contradictions() const;
  [[nodiscard]] table_rules rules_of(const stored_table& table) const;

  dictionary_update update_;
  std::optional<stored_table> table_;
  record_changes changes_;
};

}  // namespace hashbound::detail
