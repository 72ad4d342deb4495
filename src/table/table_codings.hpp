#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

#include "core/made_once.hpp"
#include "table/row_unpacker.hpp"

namespace hashbound::detail {

/// The codings of a table's compressed files. Each has its own, which are read when a row first
/// needs them, so that opening a folder stays cheap. Threads may share it.
class table_codings {
 public:
  /// Null if no file is compressed. Throws format_error.
  static std::shared_ptr<const table_codings> of(const dictionary& records,
                                                 const cell_layout& layout);

  table_codings(const dictionary& records, cell_layout layout);

  /// For the file in which these bytes lie, or null if that is none of the compressed ones. Throws
  /// format_error.
  [[nodiscard]] const row_unpacker* unpacker_for(std::string_view bytes) const;

 private:
  struct compressed_file {
    explicit compressed_file(const dictionary_view* own) : view(own) {}

    const dictionary_view* view;
    made_once<row_unpacker> unpacker;
  };

  [[nodiscard]] const row_unpacker* read(const compressed_file& file) const;

  dictionary records_;
  cell_layout layout_;
  /// In the order of their addresses.
  std::deque<compressed_file> files_;
};

}  // namespace hashbound::detail
