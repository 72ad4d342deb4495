#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "jobs/build_from_files.hpp"
#include "table/stored_update.hpp"

namespace hashbound::detail {

/// Starts an update. An `output` that is another path is guarded as that of a build is.
/// `note` is told if another update has to end first.
std::unique_ptr<stored_update> start_update(const std::string& path, const std::string& output,
                                            bool force,
                                            const std::function<void(const std::string&)>& note);

/// The options with which a kind of change is built.
build_options options_for_changes(stored_update& update, stored_update::change_kind kind,
                                  const dictionary_options& wish);

struct change_files {
  stored_update::change_kind kind;
  std::vector<std::string> paths;
  /// The input's columns of the key. By default they are named as a table's, or for a dictionary
  /// the first.
  std::vector<column_wish> keys;
  /// For deletes: the options are meant for the puts, so a file whose name shows no table is a
  /// list.
  bool is_beside_puts = false;
};

/// Whether the user has said what the values of a dictionary's puts are.
bool names_values(const read_options& reading) noexcept;

/// Reads the puts or the deletes as a build would, and a table's by the names of its columns.
void read_changes(stored_update& update, const change_files& files, read_options reading,
                  const dictionary_options& options, const progress_report& report);

}  // namespace hashbound::detail
