#pragma once

namespace hashbound::detail::platform {

/// The vector instructions of x86-64 that both the processor and the system support. All are false
/// on any other processor.
struct x86_vectors {
  bool ssse3 = false;
  /// With FMA, BMI and BMI2.
  bool avx2 = false;
  /// F, VL, DQ and BW, with all of the above.
  bool avx512 = false;
  /// These two imply `avx512`.
  bool avx512_vnni = false;
  bool avx512_vbmi = false;
};

const x86_vectors& usable_x86_vectors() noexcept;

}  // namespace hashbound::detail::platform
