/* The integer GEMM on Arm's NEON with dot products: Apple's M1 and Graviton2 onwards. */
#pragma once
#include "cpu.h"
#include "packing.h"

#ifdef HAS_NEON
#if defined(__ARM_FEATURE_DOTPROD)
#define NEON
#elif defined(__clang__)
#define NEON TARGET("dotprod")
#else
#define NEON TARGET("arch=armv8.2-a+dotprod")
#endif

/* The lane must be a literal. */
#define DOT_LANE(lane)                                                                \
    UNROLL for (int q = 0; q < 4; q++) {                                              \
        const int8x16_t weights = vld1q_s8(w + (k + 4 * lane) * PANEL + 16 * q);      \
        UNROLL for (int r = 0; r < count; r++)                                        \
            sums[r][q] = vdotq_laneq_s32(sums[r][q], weights, sixteen[r], lane);      \
    }

NEON INLINE void rows_neon(const int count, const int8_t *x, const int8_t *w, int depth, int inputs,
                           int32_t *block) {
    int32x4_t sums[4][4];
    UNROLL for (int i = 0; i < 4 * count; i++) sums[i / 4][i % 4] = vdupq_n_s32(0);
    for (int k = 0; k < inputs; k += 16) {
        int8x16_t sixteen[4];
        UNROLL for (int r = 0; r < count; r++) sixteen[r] = vld1q_s8(x + r * depth + k);
        DOT_LANE(0) DOT_LANE(1) DOT_LANE(2) DOT_LANE(3)
    }
    UNROLL for (int i = 0; i < 4 * count; i++)
        vst1q_s32(block + i / 4 * BLOCK_COLUMNS + i % 4 * 4, sums[i / 4][i % 4]);
}

NEON static void block_neon(int height, const int8_t *x, const int8_t *w, int width, int depth,
                            int inputs, int32_t *block) {
    for (int left = 0; left < width; left += PANEL, w += depth * PANEL, block += PANEL) {
        int r = 0;
        for (; r + 4 <= height; r += 4)
            rows_neon(4, x + r * depth, w, depth, inputs, block + r * BLOCK_COLUMNS);
        for (; r < height; r++)
            rows_neon(1, x + r * depth, w, depth, inputs, block + r * BLOCK_COLUMNS);
    }
}
#endif
