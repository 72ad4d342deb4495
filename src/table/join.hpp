#pragma once

// Looks up columns of keys, and copies the rows that it finds into columns.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "table/stored_table.hpp"

namespace hashbound::detail {

enum class join_kind { left, inner, semi, anti };

struct join_request {
  join_kind how = join_kind::left;
  /// Places in the schema's stored_fields(). Semi and anti joins take none.
  std::vector<std::size_t> chosen{};  // NOLINT(*-redundant-member-init): may be left out.
  /// What errors call the columns that are looked up: by default, the table's names for its keys.
  std::vector<std::string> key_names{};  // NOLINT(*-redundant-member-init): may be left out.
  /// Text may stand for a key of any type, as cast() reads it.
  bool parses_text = false;
  /// Of the rows of one key, take only the first.
  bool first_only = false;
  /// A categorical comes as its values, which suits a few keys.
  bool decodes = false;
};

/// The result for a stretch of the keys, in their order.
struct joined {
  std::size_t size = 0;
  /// For each row, that of its key, as int64. Nothing if each key has exactly one row, as in a left
  /// join without repeats.
  std::optional<column> sources;
  std::vector<column> columns;
};

/// Takes one column for each of the table's keys, all of one size. They match by value, and a null
/// matches nothing. Throws type_mismatch, cell_error, or format_error for a damaged table.
joined join(const stored_table& table, std::span<const column> keys, const join_request& request);

/// The same on up to `threads` threads, or with 0 on all, and with at least one result.
std::vector<joined> join(const stored_table& table, std::span<const chunked_column> keys,
                         const join_request& request, unsigned threads);

/// For each key 1 if a semi join would keep it, and else 0. Text may stand for a key of any type.
std::vector<std::uint8_t> presence_of(const stored_table& table, std::span<const column> keys);

}  // namespace hashbound::detail
