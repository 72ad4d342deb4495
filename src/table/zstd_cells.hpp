#pragma once

// Single cells, compressed by zstd with a dictionary that their column shares.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/scratch.hpp"
#include "table/zstd_functions.hpp"

namespace hashbound::detail {

enum class cell_form : std::uint8_t {
  raw = 0,
  /// The content of one compressed block. The headers around it would add a twentieth to a
  /// document.
  block = 1,
  frame = 2,
};

struct formed_cell {
  cell_form form;
  std::string_view bytes;
};

/// No block holds more.
inline constexpr std::size_t zstd_block_bytes = std::size_t{1} << 17;

/// A dictionary of at most `size` bytes for cells like these. It is empty if they teach nothing.
std::string train_zstd(std::span<const std::string_view> cells, std::size_t size);

/// Threads may share it.
class cell_compressor {
 public:
  /// What one thread needs.
  class workspace {
   private:
    friend class cell_compressor;
    std::shared_ptr<ZSTD_CCtx_s> context_;
    scratch<char> output_;
  };

  explicit cell_compressor(std::string_view dictionary);

  /// The shortest form. It is valid until `room` is used again.
  formed_cell operator()(std::string_view cell, workspace& room) const;

 private:
  const zstd_functions* zstd_;
  std::shared_ptr<ZSTD_CDict_s> dictionary_;
};

/// Threads may share it.
class cell_expander {
 public:
  explicit cell_expander(std::string_view dictionary);

  /// Nothing if the bytes, or the dictionary, are damaged. A cell that is not raw is put in `room`.
  std::optional<std::string_view> operator()(formed_cell cell, scratch<char>& room) const;

 private:
  const zstd_functions* zstd_;
  std::shared_ptr<ZSTD_DDict_s> dictionary_;
};

}  // namespace hashbound::detail
