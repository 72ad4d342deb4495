#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "dictionary/dictionary_writer.hpp"
#include "dictionary/value_packer.hpp"

namespace hashbound::detail {

/// Writes a table's file anew with packed values. Each key keeps its slot, so the pilots and the
/// tags are copied. The value of a key that `is_left()` is copied too.
class value_rewriter {
 public:
  /// The file is one that this process has just built. All three must outlive the object.
  value_rewriter(const dictionary_view& file, const file_packing& packing,
                 const std::function<bool(std::string_view key)>& is_left)
      : file_(&file), packing_(&packing), is_left_(&is_left) {}

  /// `table` is what the old file has. Writes nothing and returns false if the new one would be no
  /// smaller.
  [[nodiscard]] bool write(const std::filesystem::path& path, const dictionary_options& options,
                           table_extras table, const output_terms& terms,
                           const dictionary_writer::progress& report) const;

 private:
  class part_packer;

  const dictionary_view* file_;
  const file_packing* packing_;
  const std::function<bool(std::string_view key)>* is_left_;
};

}  // namespace hashbound::detail
