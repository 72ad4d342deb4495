#pragma once

// Flags that several commands share, and the parsing of their values.

#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <hashbound/core/seed.hpp>
#include <hashbound/dictionary/access_mode.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

#include "command_line.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::cli {

// These throw std::invalid_argument with what they expected.
std::uint64_t parse_number(std::string_view text);
/// At least 1.
std::uint64_t parse_count(std::string_view text);
/// Above 0 and below 1.
double parse_fraction(std::string_view text);
double parse_distance(std::string_view text);
/// Bytes, or with K, M, G or T in powers of 1024.
std::uint64_t parse_size(std::string_view text);

/// Names between commas, as a CSV record. An empty text has none.
std::vector<std::string> parse_names(std::string_view text);

/// The same for columns, by name or by number. There is at least one.
std::vector<detail::column_wish> parse_columns(std::string_view text);

template <class T>
T parse_choice(std::string_view text, std::initializer_list<std::pair<const char*, T>> choices) {
  std::vector<std::string> names;
  for (const auto& [name, value] : choices) {
    if (text == name) return value;
    names.emplace_back(name);
  }
  throw unknown_choice{std::move(names)};
}

/// A number, or all 256 bits as a digest shows them.
seed parse_seed(std::string_view text);
void add_seed_flag(command_line& line, seed& source, const std::string& effect);
void add_threads_flag(command_line& line, unsigned& threads);
void add_memory_flag(command_line& line, std::size_t& memory);
void add_force_flag(command_line& line, bool& force);
/// `duplicates` is the help of that flag.
void add_building_flags(command_line& line, dictionary_options& options, const char* duplicates);
void add_value_flag(command_line& line, detail::read_options& reading);
void add_access_flag(command_line& line, access_mode& access);
void add_encoding_flag(command_line& line, detail::read_options& options);
/// How delimited text is written.
void add_dialect_flags(command_line& line, detail::read_options& options);
/// The flags of every command that reads tables. `formats` is the help of --format.
void add_reading_flags(
    command_line& line, detail::read_options& options,
    const char* formats = "lines, csv, tsv, jsonl or cdb (default: by extension, else lines)");

}  // namespace hashbound::cli
