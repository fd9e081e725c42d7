/* Run-time choice of vector instructions, so that one wheel runs on any CPU. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GNUC__)
#define HAS_X86 1
#include <cpuid.h>
#include <immintrin.h>
#if defined(__linux__) && (__GNUC__ >= 11 || __clang_major__ >= 12)
#define HAS_AMX 1
#include <sys/syscall.h>
#include <unistd.h>
#endif
#endif

/* Compiles a plain loop once for each width. The loader picks one, through glibc's ifunc. */
#if defined(HAS_X86) && defined(__GLIBC__)
#define VECTORISED __attribute__((unused, target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static __forceinline
#endif

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

enum { LEVEL_PORTABLE, LEVEL_AVX2, LEVEL_VNNI, LEVEL_AMX };

static inline int best_level(void) {
#ifdef HAS_X86
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2")) return LEVEL_PORTABLE;
    if (!__builtin_cpu_supports("avx512vnni") || !__builtin_cpu_supports("avx512bw"))
        return LEVEL_AVX2;
#ifdef HAS_AMX
    const unsigned bf16_tile_int8 = 1u << 22 | 1u << 24 | 1u << 25;
    const int request_permission = 0x1023, tile_data = 18;
    unsigned a, b, c, d;
    if (__get_cpuid_count(7, 0, &a, &b, &c, &d) && (d & bf16_tile_int8) == bf16_tile_int8 &&
        __builtin_cpu_supports("avx512bf16") &&
        syscall(SYS_arch_prctl, request_permission, tile_data) == 0)
        return LEVEL_AMX;
#endif
    return LEVEL_VNNI;
#else
    return LEVEL_PORTABLE;
#endif
}

/* exp() to a relative error of 1e-5, in a form that vectorises and is the same on every CPU. */
INLINE float quick_exp(float x) {
    x = LESSER(GREATER(x, -60.0f), 60.0f);
    const float rounder = 12582912.0f; /* 1.5 * 2^23: adding it rounds to an integer */
    float shifted = x * 1.44269504f + rounder;
    float r = x - (shifted - rounder) * 0.69314718f;
    float series =
        1.0f + r * (1.0f + r * (0.5f + r * (0.16666667f + r * (0.04183f + r * 0.00835f))));
    uint32_t bits;
    memcpy(&bits, &shifted, 4);
    bits = (bits + 127) << 23;
    float power;
    memcpy(&power, &bits, 4);
    return series * power;
}

#define LANES 16

/* Sums run in 16 fixed lanes, so the order of additions is the same at every vector width. */
INLINE float sum_lanes(const float *lanes) {
    float half[8];
    for (int i = 0; i < 8; i++) half[i] = lanes[i] + lanes[i + 8];
    return ((half[0] + half[4]) + (half[2] + half[6])) +
           ((half[1] + half[5]) + (half[3] + half[7]));
}
