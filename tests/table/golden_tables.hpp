#pragma once

// What the golden tables hold. Each cell is written as a table gives it.

#include <cstdint>
#include <filesystem>
#include <limits>
#include <string>
#include <tuple>
#include <vector>

#include <hashbound/table/table_builder.hpp>

#include "table/zstd_functions.hpp"

namespace hashbound::test {

struct table_contents {
  std::string file;
  std::vector<table_column> keys;
  std::vector<table_column> columns;
  table_options options;
  /// With their keys.
  std::vector<table_row> rows;
};

inline table_contents table_of_all_types() {
  using namespace std::string_literals;
  using int64s = std::vector<std::int64_t>;
  constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  const std::vector<std::tuple<std::string, table_cell, table_cell>> samples{
      {"bool", true, false},
      {"int8", -128, 127},
      {"int16", -32768, 32767},
      {"int32", -2147483648, 2147483647},
      {"int64", least, ~least},
      {"uint8", 0, 255},
      {"uint16", 0, 65535},
      {"uint32", 0, 4294967295},
      {"uint64", std::uint64_t{0}, ~std::uint64_t{0}},
      {"float16", 0x1p-24, -65504.0},
      {"float32", 0.25, -std::numeric_limits<double>::infinity()},
      {"float64", 0.1, 5e-324},
      {"decimal32(9, 2)", "-9999999.99", "0.01"},
      {"decimal64(18, -2)", "100", "0"},
      {"decimal128(38, 0)", std::string(38, '9'), "-1"},
      {"decimal256(76, 40)", '-' + std::string(36, '9') + '.' + std::string(40, '9'),
       "0." + std::string(39, '0') + '1'},
      {"date32", -1, 19753},
      {"date64", -86400000, 0},
      {"timestamp[s]", least, 1706693400},
      {"timestamp[ms, tz=+05:30]", -1, 1},
      {"timestamp[us, tz=Europe/Paris]", 0, 1706693400250000},
      {"timestamp[ns]", ~least, 1},
      {"string", "", std::string(200, 'x') + "é"},
      {"binary", "\0\xff"s, "\\x41"},
      {"fixed_size_binary[3]", "\0\0\0"s, "abc"},
      {"uuid", "123e4567-e89b-12d3-a456-426614174000", "00000000-0000-0000-0000-000000000000"},
      {"fixed_size_list<float32>[2]", std::vector{0.5, -1.0}, std::vector{0.0, 3.0}},
      {"fixed_size_list<int16>[3]", int64s{1, -2, 3}, int64s{0, 0, 0}},
      {"dictionary<values=string, indices=int8, ordered=1>", "low", "high"},
      {"dictionary<values=int64, indices=uint16, ordered=0>", 2024, 2024}};
  table_contents made{
      "table-v2-types.hbt", {{"id", "int32"}}, {}, {.seed = seed{1}}, {{-1}, {7}, {0}}};
  for (const auto& [type, first, second] : samples) {
    made.columns.push_back({"a " + type, type});
    made.rows[0].push_back(first);
    made.rows[1].push_back(second);
    made.rows[2].emplace_back();
  }
  return made;
}

/// Its rows lack their null bits.
inline table_contents table_of_bare_rows() {
  table_contents made{
      "table-v2-bare.hbt", {{"day", "date32"}}, {{"n", "int16"}}, {.seed = seed{2}}, {}};
  for (int day = 0; day < 300; ++day) made.rows.push_back({day, 3 * day});
  return made;
}

inline table_contents table_with_repeats_and_positions() {
  return {"table-v2-repeats.hbt",
          {{"a", "string"}, {"n", "uint8"}, {"b", "binary"}},
          {{"text", "string"}, {"x", "float64"}},
          {.duplicates = duplicate_policy::all, .positions = true, .seed = seed{3}},
          {{"ab", 1, "c", "first", 1.5},
           {"a", 1, "bc", "other", std::monostate{}},
           {"ab", 1, "c", std::monostate{}, 2.5},
           {"", 0, "", "", 0.0},
           {"ab", 1, "c", "last", 3.5}}};
}

/// It has codes of both sizes, and plain cells with nulls.
inline table_contents table_with_codes() {
  table_contents made{"table-v2-codes.hbt",
                      {{"id", "int16"}},
                      {{"few", "int64"}, {"n", "int16"}, {"many", "fixed_size_binary[12]"}},
                      {.seed = seed{4}, .compress = true},
                      {}};
  for (int id = 0; id < 1200; ++id) {
    made.rows.push_back({id, id % 7 == 0 ? table_cell{} : table_cell{id % 3 * 1000},
                         id % 5 == 0 ? table_cell{} : table_cell{id},
                         "a value " + std::to_string(1000 + id % 300)});
  }
  return made;
}

/// It has narrowed columns of both sizes, with the largest numbers that fit and some that do not.
inline table_contents table_with_narrowed_columns() {
  table_contents made{"table-v2-narrowed.hbt",
                      {{"id", "int16"}},
                      {{"one", "int64"}, {"two", "int32"}},
                      {.seed = seed{8}, .compress = true},
                      {{300, std::monostate{}, std::monostate{}},
                       {301, 254, 65'534},
                       {302, 255, 65'535},
                       {303, -1, 65'536}}};
  for (int id = 0; id < 254; ++id) made.rows.push_back({id, id, 65'533 - 250 * id});
  return made;
}

/// It has long lists for categories and for codes of both sizes, and a short list of each sort.
inline table_contents table_with_long_lists() {
  const std::string categorical = "dictionary<values=string, indices=int16, ordered=0>";
  table_contents made{"table-v2-long-lists.hbt",
                      {{"id", "int16"}},
                      {{"town", categorical},
                       {"side", categorical},
                       {"wide", "fixed_size_binary[100]"},
                       {"many", "fixed_size_binary[16]"}},
                      {.seed = seed{7}, .compress = true},
                      {}};
  for (int id = 0; id < 900; ++id) {
    made.rows.push_back(
        {id, id % 11 == 0 ? table_cell{} : "the town number " + std::to_string(id % 290),
         id % 2 == 0 ? "left" : "right",
         id % 7 == 0 ? table_cell{} : std::string(98, 'w') + std::to_string(10 + id % 50),
         "another one " + std::to_string(1000 + id % 300)});
  }
  return made;
}

/// Under its seed, one of its keys is rare.
inline table_contents table_without_keys() {
  table_contents made{"table-v2-keyless.hbt",
                      {{"word", "string"}},
                      {{"n", "int16"}},
                      {.seed = seed{5}, .drop_keys = true, .delta = 0x1p-13},
                      {}};
  for (int at = 0; at < 300; ++at) made.rows.push_back({"word " + std::to_string(at), at});
  made.rows.push_back({"rare 64114", -1});
  return made;
}

/// It has text in all three forms, and text that is listed or plain. Its bytes depend on the
/// version of zstd that writes it.
inline table_contents table_with_zstd() {
  table_contents made{
      "table-v2-zstd.hbt",
      {{"id", "int16"}},
      {{"text", "string"}, {"kind", "string"}, {"short", "binary"}},
      {.duplicates = duplicate_policy::all, .positions = true, .seed = seed{6}, .compress = true},
      {{0, std::monostate{}, std::monostate{}, std::monostate{}},
       {1, "", "", ""},
       {0, "raw", "once", "a"},
       {2, std::string(200'000, 'x') + "é", "even", "b"}}};
  for (int at = 0; at < 200; ++at) {
    const std::string number = std::to_string(at * at);
    made.rows.push_back(
        {at % 150,
         R"({"kind": "document", "state": "unchanged since it was written", "number": )" + number +
             '}',
         at % 2 == 0 ? "even" : "odd", number});
  }
  return made;
}

/// The system may lack zstd, as a test under an emulator does.
inline bool has_zstd() try {
  detail::zstd();
  return true;
} catch (const error&) {
  return false;
}

/// Those that every release writes alike.
inline std::vector<table_contents> repeatable_tables() {
  return {table_of_all_types(), table_of_bare_rows(),    table_with_repeats_and_positions(),
          table_with_codes(),   table_with_long_lists(), table_with_narrowed_columns(),
          table_without_keys()};
}

inline std::vector<table_contents> golden_tables() {
  std::vector<table_contents> all = repeatable_tables();
  // The writer would choose blocks for lists of this size, but a reader must take every form.
  for (const char* file : {"table-v2-lists-in-head.hbt", "table-v2-lists-in-runs.hbt"}) {
    all.emplace_back(table_with_long_lists()).file = file;
  }
  if (has_zstd()) all.push_back(table_with_zstd());
  return all;
}

inline void write_table(const std::filesystem::path& path, const table_contents& contents) {
  table_builder builder{path, contents.keys, contents.columns, contents.options};
  for (const table_row& row : contents.rows) builder.add(row);
  builder.finish();
}

}  // namespace hashbound::test
