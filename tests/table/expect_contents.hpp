#pragma once

#include <map>

#include <hashbound/table/table.hpp>

#include "support/support.hpp"
#include "table/golden_tables.hpp"

namespace hashbound::test {

inline void expect_contents(const std::filesystem::path& path, const table_contents& contents) {
  const auto opened = hashbound::table::open(path);
  opened.verify();
  EXPECT_EQ(opened.keys(), contents.keys);
  EXPECT_EQ(opened.columns(), contents.columns);
  std::map<table_row, std::vector<table_row>> by_key;
  for (const table_row& row : contents.rows) {
    const auto cells = row.begin() + std::ssize(contents.keys);
    by_key[{row.begin(), cells}].emplace_back(cells, row.end());
  }
  EXPECT_EQ(opened.size(), by_key.size());
  for (const auto& [key, rows] : by_key) EXPECT_EQ(opened.find(key), rows) << path;
  if (contents.options.drop_keys) return;
  for (std::size_t at = 0; contents.options.positions && at < contents.rows.size(); ++at) {
    EXPECT_EQ(opened.take(at), contents.rows[at]);
  }
}

}  // namespace hashbound::test
