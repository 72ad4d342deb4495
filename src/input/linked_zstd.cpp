#include "input/linked_zstd.hpp"

#include <zdict.h>
#include <zstd.h>

#include <cstdio>

#include "table/zstd_functions.hpp"

extern "C" {
/// cmake/static_zstd.cmake says why.
extern std::FILE* const hashbound_zstd_stderr;
std::FILE* const hashbound_zstd_stderr = stderr;
}

namespace hashbound::detail {

void use_linked_zstd() noexcept {
  static constexpr zstd_functions linked{ZSTD_isError,
                                         ZDICT_trainFromBuffer,
                                         ZSTD_createCCtx,
                                         ZSTD_freeCCtx,
                                         ZSTD_createCDict,
                                         ZSTD_freeCDict,
                                         ZSTD_compress_usingCDict,
                                         ZSTD_createDCtx,
                                         ZSTD_freeDCtx,
                                         ZSTD_createDDict,
                                         ZSTD_freeDDict,
                                         ZSTD_decompress_usingDDict,
                                         ZSTD_getFrameContentSize};
  offer_zstd(linked);
}

}  // namespace hashbound::detail
