#include "xxh3.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

std::uint64_t bench::FUNCTION_NAME(std::string_view bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}
