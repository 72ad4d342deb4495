#pragma once

// The library does not link zstd, so that no program has to. It loads the system's when a table
// first needs it, unless the program has offered its own.

#include <cstddef>

// NOLINTBEGIN(readability-identifier-naming): they are zstd's.
struct ZSTD_CCtx_s;
struct ZSTD_CDict_s;
struct ZSTD_DCtx_s;
struct ZSTD_DDict_s;
// NOLINTEND(readability-identifier-naming)

namespace hashbound::detail {

/// All are part of zstd's stable interface since version 1.3.
struct zstd_functions {
  unsigned (*is_error)(std::size_t);
  std::size_t (*train)(void*, std::size_t, const void*, const std::size_t*, unsigned);

  ZSTD_CCtx_s* (*make_compressor)();
  std::size_t (*free_compressor)(ZSTD_CCtx_s*);
  ZSTD_CDict_s* (*load_for_compressing)(const void*, std::size_t, int);
  std::size_t (*free_for_compressing)(ZSTD_CDict_s*);
  std::size_t (*compress)(ZSTD_CCtx_s*, void*, std::size_t, const void*, std::size_t,
                          const ZSTD_CDict_s*);

  ZSTD_DCtx_s* (*make_expander)();
  std::size_t (*free_expander)(ZSTD_DCtx_s*);
  ZSTD_DDict_s* (*load_for_expanding)(const void*, std::size_t);
  std::size_t (*free_for_expanding)(ZSTD_DDict_s*);
  std::size_t (*expand)(ZSTD_DCtx_s*, void*, std::size_t, const void*, std::size_t,
                        const ZSTD_DDict_s*);
  unsigned long long (*content_size)(const void*, std::size_t);
};

/// Call it before any table is used. The functions must stay.
void offer_zstd(const zstd_functions& linked) noexcept;

/// Throws hashbound::error if there are none.
const zstd_functions& zstd();

}  // namespace hashbound::detail
