#include "platform/processor.hpp"

#include <gtest/gtest.h>

namespace hashbound::detail::platform {
namespace {

// system/test_processors.py repeats it on older processors.
TEST(Processor, HasWhatTheCompilersLibraryFinds) {
  const x86_vectors& usable = usable_x86_vectors();
#ifdef __x86_64__
  const auto all = [](auto... found) { return (static_cast<bool>(found) && ...); };
  EXPECT_EQ(usable.ssse3, all(__builtin_cpu_supports("ssse3")));
  EXPECT_EQ(usable.avx2, all(__builtin_cpu_supports("avx2"), __builtin_cpu_supports("fma"),
                             __builtin_cpu_supports("bmi"), __builtin_cpu_supports("bmi2")));
  EXPECT_EQ(usable.avx512,
            all(usable.avx2, __builtin_cpu_supports("avx512vl"), __builtin_cpu_supports("avx512dq"),
                __builtin_cpu_supports("avx512bw")));
  EXPECT_EQ(usable.avx512_vnni, all(usable.avx512, __builtin_cpu_supports("avx512vnni")));
  EXPECT_EQ(usable.avx512_vbmi, all(usable.avx512, __builtin_cpu_supports("avx512vbmi")));
#else
  EXPECT_FALSE(usable.ssse3 || usable.avx2 || usable.avx512);
#endif
}

}  // namespace
}  // namespace hashbound::detail::platform
