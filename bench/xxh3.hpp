#pragma once

#include <cstdint>
#include <string_view>

namespace bench {

// XXH3 chooses its vector code when it is compiled, so xxh3.cpp is compiled once for each.
std::uint64_t xxh3_baseline(std::string_view bytes);
std::uint64_t xxh3_avx2(std::string_view bytes);
std::uint64_t xxh3_avx512(std::string_view bytes);

}  // namespace bench
