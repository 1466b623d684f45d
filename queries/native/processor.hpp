// Which vector instructions this processor has.
#pragma once

// MinGW does not align its stack for wide vectors.
#if defined(__x86_64__) && !defined(_WIN32)
#define MDDG_WIDE_VECTORS
#include <cpuid.h>

namespace mddg::queries {

enum class Vectors { kSse2, kAvx2, kAvx512 };

// `__builtin_cpu_supports` and `target_clones` would find nothing in a wheel, as Zig's runtime never asks.
inline Vectors widest_vectors() {
  unsigned a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !__get_cpuid_count(7, 0, &a, &b, &c, &d))
    return Vectors::kSse2;
  // The operating system must also save the registers when it changes threads.
  constexpr unsigned kYmm = 0x06, kZmm = 0xe6;
  unsigned saved;
  asm volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if ((b & bit_AVX512F) && (saved & kZmm) == kZmm) return Vectors::kAvx512;
  return (b & bit_AVX2) && (saved & kYmm) == kYmm ? Vectors::kAvx2 : Vectors::kSse2;
}

}  // namespace mddg::queries
#endif
