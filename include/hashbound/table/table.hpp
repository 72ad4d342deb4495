#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <hashbound/core/error.hpp>
#include <hashbound/dictionary/access_mode.hpp>
#include <hashbound/table/table_row.hpp>

namespace hashbound {

namespace detail {
class stored_table;
struct found_columns;
}  // namespace detail

/// The rows that a batch of keys found, column by column. It does not depend on the table's file.
/// Its functions throw std::invalid_argument for a name that is no column's.
class table_batch {
 public:
  /// The number of rows.
  [[nodiscard]] std::size_t size() const noexcept;
  /// The index of the key that found a row. Throws std::out_of_range, as cell() does.
  [[nodiscard]] std::size_t source(std::size_t row) const;
  [[nodiscard]] table_cell cell(std::size_t row, std::string_view column) const;

  /// A column of numbers, dates or timestamps, with 0 for a null. Lists follow each other, and so
  /// make a matrix. Throws std::invalid_argument unless T is the type that is stored.
  template <class T>
  requires std::is_arithmetic_v<T>
  [[nodiscard]] std::span<const T> values(std::string_view column) const& {
    char kind = std::is_signed_v<T> ? 'i' : 'u';
    if constexpr (std::is_floating_point_v<T>) kind = 'f';
    if constexpr (std::is_same_v<T, bool>) kind = 'b';
    const std::string_view bytes = numbers(column, kind, sizeof(T));
    return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
  }
  template <class T>
  void values(std::string_view column) const&& = delete;

 private:
  friend class table;

  explicit table_batch(detail::found_columns&& found);
  [[nodiscard]] std::string_view numbers(std::string_view column, char kind,
                                         std::size_t width) const;

  std::shared_ptr<const detail::found_columns> found_;
};

/// An immutable table with typed keys and named, typed columns: a dictionary with a schema.
///
/// Guarantee (proved): that of `dictionary`, so every answer is exact, unless the table was built
/// to drop its keys: see error_bound(). Keys match by value, and a null matches nothing. Copies
/// share the mapping, and any number of threads may read at once. Lookups throw
/// std::invalid_argument for a key of the wrong type, and format_error where they meet damage.
class table {
 public:
  /// Maps a file or a folder of shards, and reads its schema. Throws as dictionary::open() does.
  [[nodiscard]] static table open(const std::filesystem::path& path);
  /// These three do what those of a dictionary do. A reopened table may have other columns.
  [[nodiscard]] static table open_with(const std::filesystem::path& path, access_mode access);
  [[nodiscard]] bool is_current() const noexcept;
  [[nodiscard]] table reopen() const;

  [[nodiscard]] std::vector<table_column> keys() const;
  [[nodiscard]] std::vector<table_column> columns() const;
  /// The number of keys.
  [[nodiscard]] std::uint64_t size() const noexcept;
  /// 0, unless the table has dropped its keys. Then an absent key that was chosen without knowing
  /// the seed is taken for present, with the rows of another, with at most this probability
  /// (proved). A present key always gets its own rows.
  [[nodiscard]] double error_bound() const noexcept;

  /// The rows of a key, without the key's cells: none, one, or if keys repeat all in their order.
  [[nodiscard]] std::vector<table_row> find(const table_row& key) const;
  [[nodiscard]] bool contains(const table_row& key) const;

  /// The rows of many keys, in their order, with a row of nulls for a key that is absent. It
  /// overlaps their memory accesses. Without names it takes all columns.
  [[nodiscard]] table_batch lookup(std::span<const std::int64_t> keys,
                                   const std::vector<std::string>& columns = {}) const;
  [[nodiscard]] table_batch lookup(std::span<const std::string_view> keys,
                                   const std::vector<std::string>& columns = {}) const;
  [[nodiscard]] table_batch lookup(std::span<const table_row> keys,
                                   const std::vector<std::string>& columns = {}) const;

  /// For each key 1 if it is present, and else 0. It overlaps their memory accesses.
  [[nodiscard]] std::vector<std::uint8_t> contains_many(std::span<const std::int64_t> keys) const;
  [[nodiscard]] std::vector<std::uint8_t> contains_many(
      std::span<const std::string_view> keys) const;
  [[nodiscard]] std::vector<std::uint8_t> contains_many(std::span<const table_row> keys) const;

  /// The number that a key's first row had in the source, from 0. This and take() throw
  /// std::invalid_argument if the table was built without positions.
  [[nodiscard]] std::optional<std::uint64_t> position(const table_row& key) const;
  /// The row with this number, starting with its key, or nothing if there is none. It also throws
  /// if the keys are dropped.
  [[nodiscard]] std::optional<table_row> take(std::uint64_t position) const;

  /// Checks every byte, every key and every cell. Throws format_error.
  void verify() const;

  // No move operations: a moved-from table still works.
  table(const table&) = default;
  table& operator=(const table&) = default;
  ~table() = default;

 private:
  explicit table(std::shared_ptr<const detail::stored_table> stored);

  std::shared_ptr<const detail::stored_table> stored_;
};

}  // namespace hashbound
