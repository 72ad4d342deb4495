// __builtin_cpu_supports would need a part of the compiler's run-time library that Zig lacks.

#include "platform/processor.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace hashbound::detail::platform {
namespace {

#ifdef __x86_64__
struct cpuid_leaf {
  /// All stay 0 if the processor has no such leaf.
  explicit cpuid_leaf(unsigned number) noexcept {
    __get_cpuid_count(number, 0, &eax, &ebx, &ecx, &edx);
  }

  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
};

bool has_all(unsigned word, unsigned bits) noexcept { return (word & bits) == bits; }

/// A bit for each kind of register that the system saves when it switches threads.
unsigned saved_registers(const cpuid_leaf& first) noexcept {
  unsigned low = 0;
  if (has_all(first.ecx, bit_OSXSAVE)) asm volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
}

x86_vectors ask_processor() noexcept {
  constexpr unsigned of_256_bits = 0x06;
  constexpr unsigned of_512_bits = 0xe0;
  const cpuid_leaf first{1};
  const cpuid_leaf seventh{7};
  const unsigned saved = saved_registers(first);
  x86_vectors usable;
  usable.ssse3 = has_all(first.ecx, bit_SSSE3);
  usable.avx2 = has_all(saved, of_256_bits) && has_all(first.ecx, bit_AVX | bit_FMA) &&
                has_all(seventh.ebx, bit_AVX2 | bit_BMI | bit_BMI2);
  usable.avx512 = usable.avx2 && has_all(saved, of_512_bits) &&
                  has_all(seventh.ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL);
  usable.avx512_vnni = usable.avx512 && has_all(seventh.ecx, bit_AVX512VNNI);
  usable.avx512_vbmi = usable.avx512 && has_all(seventh.ecx, bit_AVX512VBMI);
  return usable;
}
#else
x86_vectors ask_processor() noexcept { return {}; }
#endif

}  // namespace

const x86_vectors& usable_x86_vectors() noexcept {
  static const x86_vectors usable = ask_processor();
  return usable;
}

}  // namespace hashbound::detail::platform
