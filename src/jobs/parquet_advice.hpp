#pragma once

// The tool reads no Parquet. Where it meets some, it gives the line of Python that does the job.

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "jobs/build_table.hpp"
#include "jobs/diff_plan.hpp"
#include "jobs/filter.hpp"
#include "jobs/join_file.hpp"

namespace hashbound::detail {

/// Whether this is a Parquet file, by its first bytes or its name, or a folder that holds some.
bool holds_parquet(const std::string& path);

/// Calls job(). If it meets Parquet in one of the `inputs`, throws format_error with python_line().
void with_parquet_advice(std::span<const std::string> inputs,
                         const std::function<std::string()>& python_line,
                         const std::function<void()>& job);

/// As open_records(), but says how to make a table of a Parquet file.
dictionary open_stored(const std::string& path, access_mode access = access_mode::automatic);

std::string python_for_build(std::span<const std::string> inputs, const std::string& output,
                             const read_options& reading, const build_options& building);
std::string python_for_build_table(std::span<const std::string> inputs, const std::string& output,
                                   const table_plan& plan, const build_options& building);
std::string python_for_join(const dictionary& records, const std::string& path,
                            const join_options& options);
std::string python_for_filter(const dictionary& records, const std::string& path,
                              const filter_options& options);
std::string python_for_update(const std::string& path, const std::optional<std::string>& output,
                              std::span<const std::string> puts,
                              std::span<const std::string> deletes);
std::string python_for_same(std::span<const std::string> paths);
std::string python_for_diff(std::span<const std::string> paths, const diff_request& request);
std::string python_for_digest(std::span<const std::string> inputs, const seed& source);

}  // namespace hashbound::detail
