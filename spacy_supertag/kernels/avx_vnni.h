/* The integer GEMM on AVX-VNNI, which is VNNI's dot product on AVX2's sixteen registers.
 * Its inputs are unsigned as in `vnni.h`. */
#pragma once
#include "cpu.h"
#include "packing.h"

#ifdef HAS_AVX_VNNI
#ifdef AVX_VNNI_BY_AVX512 /* the same instruction in its other encoding, for the tests */
#define AVX_VNNI TARGET("avx2,avx512vl,avx512vnni")
#define DOT_BYTES "vpdpbusd %2, %1, %0"
#else
#define AVX_VNNI TARGET("avx2,avxvnni")
#define DOT_BYTES "%{vex%} vpdpbusd %2, %1, %0"
#endif

VECTORISED static float quantize_row_unsigned(const float *restrict row, int size,
                                              int8_t *restrict out) {
    return round_row(row, size, 128, out);
}

static void prepare_panel_avx_vnni(const int8_t *panel, int depth, int32_t *offsets) {
    memset(offsets, 0, PANEL * sizeof *offsets);
    for (int k = 0; k < depth; k += 4, panel += 4 * PANEL)
        for (int c = 0; c < PANEL; c++)
            offsets[c] -= 128 * (panel[4 * c] + panel[4 * c + 1] + panel[4 * c + 2] + panel[4 * c + 3]);
}

/* `count` rows of one panel. Six rows keep twelve sums in flight, which hides their latency. */
AVX_VNNI INLINE void rows_avx_vnni(const int count, const int8_t *x, const int8_t *w,
                                   const int32_t *offsets, int depth, int inputs, int32_t *block) {
    __m256i sums[6][2];
    UNROLL for (int i = 0; i < 2 * count; i++)
        sums[i / 2][i % 2] = _mm256_loadu_si256((const __m256i *)offsets + i % 2);
    for (int k = 0; k < inputs; k += 4) {
        const __m256i *at = (const __m256i *)(w + k * PANEL);
        const __m256i weights[2] = {_mm256_loadu_si256(at), _mm256_loadu_si256(at + 1)};
        UNROLL for (int r = 0; r < count; r++) {
            const __m256i four = _mm256_set1_epi32(four_bytes(x + r * depth + k));
            UNROLL for (int h = 0; h < 2; h++)
                __asm__(DOT_BYTES : "+x"(sums[r][h]) : "x"(four), "x"(weights[h]));
        }
    }
    UNROLL for (int i = 0; i < 2 * count; i++)
        _mm256_storeu_si256((__m256i *)(block + i / 2 * BLOCK_COLUMNS) + i % 2, sums[i / 2][i % 2]);
}

/* One row of a whole block of columns, since one panel's two sums would wait for each other. */
AVX_VNNI INLINE void row_avx_vnni(const int8_t *x, const int8_t *w, const int32_t *offsets,
                                  int depth, int inputs, int32_t *block) {
    __m256i sums[8];
    UNROLL for (int i = 0; i < 8; i++) sums[i] = _mm256_loadu_si256((const __m256i *)offsets + i);
    for (int k = 0; k < inputs; k += 4) {
        const __m256i four = _mm256_set1_epi32(four_bytes(x + k));
        UNROLL for (int i = 0; i < 8; i++) {
            const __m256i *at = (const __m256i *)(w + (i / 2 * depth + k) * PANEL) + i % 2;
            __asm__(DOT_BYTES : "+x"(sums[i]) : "x"(four), "x"(_mm256_loadu_si256(at)));
        }
    }
    UNROLL for (int i = 0; i < 8; i++) _mm256_storeu_si256((__m256i *)block + i, sums[i]);
}

AVX_VNNI static void block_avx_vnni(int height, const int8_t *x, const int8_t *w,
                                    const int32_t *offsets, int width, int depth, int inputs,
                                    int32_t *block) {
#define ROWS(count)                                                                        \
    for (int left = 0; left < width; left += PANEL)                                        \
        rows_avx_vnni(count, x + r * depth, w + left * depth, offsets + left, depth, inputs, \
                      block + r * BLOCK_COLUMNS + left)
    int r = 0;
    for (; height - r >= 6 && height - r != 8; r += 6) ROWS(6);
    for (; height - r >= 4; r += 4) ROWS(4);
    for (; r < height; r++)
        row_avx_vnni(x + r * depth, w, offsets, depth, inputs, block + r * BLOCK_COLUMNS);
#undef ROWS
}
#endif
