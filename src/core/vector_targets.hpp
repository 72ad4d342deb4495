#pragma once

// Include this before <hwy/foreach_target.h>.
//
// Only Highway's headers are used: loading its library runs a timer calibration of several
// milliseconds in every process. So kernels are chosen here, and these switches keep each target
// to the processor features that processor.hpp checks.

#include <vector>

#include "platform/processor.hpp"

#define HWY_DISABLE_PCLMUL_AES
#define HWY_DISABLE_F16C
#ifdef __aarch64__
// Turns off dispatch there. NEON needs none, and GCC would mark its vectors as needing the
// cryptography extension, so that std::array could not hold them.
#define TOOLCHAIN_MISS_SYS_AUXV_H
#ifdef __APPLE__
#define HWY_HAVE_RUNTIME_DISPATCH 0
#endif
#endif
// A file of kernels may first name the targets that would gain it nothing.
#ifndef HASHBOUND_NEEDLESS_TARGETS
#define HASHBOUND_NEEDLESS_TARGETS 0
#endif
// Each release of Highway adds targets, so those that the kernels were written for are listed. The
// bit after NEON is NEON without AES, which has no name before 1.0.4.
#define HWY_DISABLED_TARGETS    \
  (HASHBOUND_NEEDLESS_TARGETS | \
   ~(HWY_SCALAR | HWY_EMU128 | HWY_SSSE3 | HWY_AVX2 | HWY_AVX3 | HWY_NEON | (HWY_NEON << 1)))

/// The versions of a function that this processor can run, slowest first.
#define HASHBOUND_USABLE_KERNELS(function)                                                   \
  usable_kernels<decltype(&HWY_STATIC_DISPATCH(function))>(                                  \
      &HWY_STATIC_DISPATCH(function), HWY_CHOOSE_SSSE3(function), HWY_CHOOSE_AVX2(function), \
      HWY_CHOOSE_AVX3(function))

namespace hashbound::detail {

template <class Function>
struct kernel {
  const char* name;
  Function run;
  /// The 64-bit words in a vector; for the baseline, at least.
  unsigned word_lanes;
};

/// A version is null if it was not compiled.
template <class Function>
std::vector<kernel<Function>> usable_kernels(Function baseline, [[maybe_unused]] Function ssse3,
                                             [[maybe_unused]] Function avx2,
                                             [[maybe_unused]] Function avx512) {
  std::vector<kernel<Function>> kernels{{"baseline", baseline, 1}};
#ifdef __x86_64__
  const auto offer = [&kernels](const kernel<Function>& version, bool supported) {
    if (version.run != nullptr && supported) kernels.push_back(version);
  };
  const platform::x86_vectors& usable = platform::usable_x86_vectors();
  offer({"SSSE3", ssse3, 2}, usable.ssse3);
  offer({"AVX2", avx2, 4}, usable.avx2);
  offer({"AVX-512", avx512, 8}, usable.avx512);
#endif
  return kernels;
}

/// What each version of a function makes of its name: a table of further kernels.
template <class Makers>
auto tables_of(const Makers& makers) {
  std::vector<decltype(makers[0].run(""))> tables;
  tables.reserve(makers.size());
  for (const auto& maker : makers) tables.push_back(maker.run(maker.name));
  return tables;
}

}  // namespace hashbound::detail
