/* What the kernels need from a compiler, and arithmetic that has the same bits on every CPU. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__GNUC__) || defined(__clang__)
#define GNU_C 1
#pragma GCC diagnostic ignored "-Wunused-function" /* no module uses all of a header */
#define INLINE static inline __attribute__((always_inline))
#define TARGET(features) __attribute__((target(features)))
#define ALIGNED __attribute__((aligned(64)))
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 24")
#endif
#define KEEP_APART() __asm__ volatile("") /* or GCC joins a loop's rounds, and vectorises none */
#define PREFETCH(address) __builtin_prefetch(address, 1)
#define PREFETCH_TO_READ(address) __builtin_prefetch(address, 0)
#else /* MSVC takes any intrinsic anywhere */
#define INLINE static __forceinline
#define TARGET(features)
#define ALIGNED __declspec(align(64))
#define UNROLL
#define KEEP_APART()
#define PREFETCH(address) ((void)0)
#define PREFETCH_TO_READ(address) ((void)0)
#endif

/* Compiles a plain loop once for each width. The loader picks one, through glibc's ifunc. */
#if defined(__x86_64__) && defined(__GLIBC__) && (!defined(__clang__) || __clang_major__ >= 14)
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VECTORISED
#endif

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

/* On the bits, since compilers turn a comparison of floats with a constant into slow masks. */
INLINE float clamped(float x, const float limit) {
    int32_t bits, most;
    memcpy(&bits, &x, 4);
    memcpy(&most, &limit, 4);
    bits = (bits & INT32_MIN) | LESSER(bits & INT32_MAX, most);
    memcpy(&x, &bits, 4);
    return x;
}

/* `quick_exp` of a number from -60 to 60. */
INLINE float exp_in_range(float x) {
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

/* exp() to a relative error of 1e-5, in a form that vectorises and is the same on every CPU. */
INLINE float quick_exp(float x) { return exp_in_range(clamped(x, 60.0f)); }

/* `quick_exp(clamped(x, limit))` where x is not positive, which makes the clamp one instruction. */
INLINE float exp_of_negative(float x, const float limit) {
    const float least = -limit;
    uint32_t bits, most;
    memcpy(&bits, &x, 4);
    memcpy(&most, &least, 4);
    bits = LESSER(bits, most);
    memcpy(&x, &bits, 4);
    return exp_in_range(x);
}

/* log() of a positive, normal number, to 1e-6, in the same manner. */
INLINE float quick_log(float x) {
    const int32_t root_of_half = 0x3f3504f3;
    int32_t bits;
    memcpy(&bits, &x, 4);
    const int32_t exponent = (bits - root_of_half) >> 23;
    bits = ((bits - root_of_half) & 0x7fffff) + root_of_half;
    memcpy(&x, &bits, 4);
    const float s = (x - 1.0f) / (x + 1.0f), z = s * s;
    return (float)exponent * 0.69314718f + s * (2.0f + z * (0.6666667f + z * (0.4f + z * 0.29f)));
}

#define LANES 16

/* A loop over one vector. If GCC unrolled it first, it would vectorise an outer loop instead. */
#ifdef __clang__
#define EACH_LANE(l) for (int l = 0; l < LANES; l++)
#else
#define EACH_LANE(l) _Pragma("GCC unroll 1") for (int l = 0; l < LANES; l++)
#endif

INLINE int padded(int size) { return (size + LANES - 1) / LANES * LANES; }

/* Sums run in 16 fixed lanes, so the order of additions is the same at every vector width. */
INLINE float sum_lanes(const float *lanes) {
    float half[8];
    for (int i = 0; i < 8; i++) half[i] = lanes[i] + lanes[i + 8];
    return ((half[0] + half[4]) + (half[2] + half[6])) +
           ((half[1] + half[5]) + (half[3] + half[7]));
}
