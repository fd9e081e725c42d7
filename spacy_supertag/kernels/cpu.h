/* Which vector instructions this CPU has, so that one wheel runs on any. */
#pragma once
#include "simd.h"

enum { LEVEL_PORTABLE, LEVEL_AVX2, LEVEL_AVX_VNNI, LEVEL_VNNI, LEVEL_AMX, LEVEL_NEON };

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define HAS_AVX2 1
#include <immintrin.h>
#ifdef GNU_C
#define HAS_VNNI 1
#include <cpuid.h>
#else
#include <intrin.h>
#endif
#if __GNUC__ >= 11 || __clang_major__ >= 13
#define HAS_AVX_VNNI 1
#endif
#if defined(__linux__) && (__GNUC__ >= 11 || __clang_major__ >= 12)
#define HAS_AMX 1
#include <sys/syscall.h>
#include <unistd.h>
#endif

/* Whether a register of a CPUID leaf has all of these bits. */
static int cpuid_has(unsigned leaf, unsigned subleaf, char name, unsigned bits) {
    unsigned r[4] = {0};
#ifdef GNU_C
    __get_cpuid_count(leaf, subleaf, r, r + 1, r + 2, r + 3);
#else
    __cpuid((int *)r, 0);
    if (r[0] < leaf) return 0;
    __cpuidex((int *)r, leaf, subleaf);
#endif
    return (r[name - 'a'] & bits) == bits;
}

/* Whether the operating system saves these kinds of register. */
static int system_saves(unsigned kinds) {
    unsigned low, high = 0;
    if (!cpuid_has(1, 0, 'c', 1u << 27)) return 0;
#ifdef GNU_C
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
#else
    low = (unsigned)_xgetbv(high);
#endif
    return (low & kinds) == kinds;
}

#elif defined(__aarch64__) && (defined(__ARM_FEATURE_DOTPROD) || \
    (defined(__linux__) && (__clang_major__ >= 16 || (!defined(__clang__) && __GNUC__ >= 9))))
#define HAS_NEON 1
#include <arm_neon.h>
#ifndef __ARM_FEATURE_DOTPROD
#include <sys/auxv.h>
#endif
#endif

/* Asking about AMX also asks Linux for it, which enlarges the process's signal stacks. */
static int can_run(int level) {
    switch (level) {
    case LEVEL_PORTABLE: return 1;
#ifdef HAS_AVX2
    case LEVEL_AVX2: return system_saves(0x6) && cpuid_has(7, 0, 'b', 1u << 5);
#endif
#if defined(HAS_AVX_VNNI) && defined(AVX_VNNI_BY_AVX512)
    case LEVEL_AVX_VNNI: return can_run(LEVEL_VNNI);
#elif defined(HAS_AVX_VNNI)
    case LEVEL_AVX_VNNI: return can_run(LEVEL_AVX2) && cpuid_has(7, 1, 'a', 1u << 4);
#endif
#ifdef HAS_VNNI
    case LEVEL_VNNI: {
        const unsigned avx512_f_bw = 1u << 16 | 1u << 30, vnni = 1u << 11;
        return system_saves(0xe6) && cpuid_has(7, 0, 'b', avx512_f_bw) && cpuid_has(7, 0, 'c', vnni);
    }
#endif
#ifdef HAS_AMX
    case LEVEL_AMX: {
        const unsigned bf16_tile_int8 = 1u << 22 | 1u << 24 | 1u << 25, avx512_bf16 = 1u << 5;
        const int request_permission = 0x1023, tile_data = 18;
        return can_run(LEVEL_VNNI) && cpuid_has(7, 0, 'd', bf16_tile_int8) &&
               cpuid_has(7, 1, 'a', avx512_bf16) &&
               syscall(SYS_arch_prctl, request_permission, tile_data) == 0;
    }
#endif
#if defined(HAS_NEON) && defined(__ARM_FEATURE_DOTPROD)
    case LEVEL_NEON: return 1;
#elif defined(HAS_NEON)
    case LEVEL_NEON: return getauxval(AT_HWCAP) >> 20 & 1; /* HWCAP_ASIMDDP */
#endif
    default: return 0;
    }
}
