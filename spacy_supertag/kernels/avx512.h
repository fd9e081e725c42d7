/* Floats on AVX-512, where compilers make too little of a plain loop. The bits are that loop's. */
#pragma once
#include "cpu.h"

#ifdef HAS_VNNI
#define AVX512 TARGET("avx512f")

/* Four rounds of interleaving row i with row i + 8 transpose 16 x 16 values. */
AVX512 INLINE void transpose_tile(__m512i *rows) {
    const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
    UNROLL for (int round = 0; round < 4; round++) {
        __m512i mixed[16];
        UNROLL for (int i = 0; i < 16; i++)
            mixed[i] = _mm512_permutex2var_epi32(rows[i / 2], i % 2 ? high : low, rows[i / 2 + 8]);
        UNROLL for (int i = 0; i < 16; i++) rows[i] = mixed[i];
    }
}

/* See `transpose` in small_gemm.h. */
AVX512 static void transpose_avx512(const float *from, ptrdiff_t from_row, int rows, int columns,
                                    float *to, ptrdiff_t to_row) {
    for (int top = 0; top < rows; top += 16)
        for (int left = 0; left < columns; left += 16) {
            __m512i tile[16];
            UNROLL for (int i = 0; i < 16; i++)
                tile[i] = _mm512_maskz_loadu_epi32(top + i < rows ? 0xFFFF : 0,
                                                   from + LESSER(top + i, rows - 1) * from_row + left);
            transpose_tile(tile);
            UNROLL for (int i = 0; i < 16; i++) _mm512_storeu_si512(to + (left + i) * to_row + top, tile[i]);
        }
}

/* Four rows and `count` vectors of `small_gemm`. A last, short tile repeats its last row. */
AVX512 INLINE void tile_avx512(const int count, const float *a, ptrdiff_t a_row, ptrdiff_t a_column,
                               const float *b, ptrdiff_t b_row, float *c, ptrdiff_t c_row, int rows,
                               int depth) {
    for (int top = 0; top < rows; top += 4) {
        __m512 sums[4][3];
        ptrdiff_t own[4];
        UNROLL for (int r = 0; r < 4; r++) {
            own[r] = LESSER(top + r, rows - 1);
            UNROLL for (int v = 0; v < count; v++) sums[r][v] = _mm512_setzero_ps();
        }
        for (int k = 0; k < depth; k++)
            UNROLL for (int r = 0; r < 4; r++) {
                const __m512 factor = _mm512_set1_ps(a[own[r] * a_row + k * a_column]);
                UNROLL for (int v = 0; v < count; v++)
                    sums[r][v] += factor * _mm512_loadu_ps(b + k * b_row + 16 * v);
            }
        UNROLL for (int r = 0; r < 4; r++)
            UNROLL for (int v = 0; v < count; v++) _mm512_storeu_ps(c + own[r] * c_row + 16 * v, sums[r][v]);
    }
}

AVX512 static void small_gemm_avx512(const float *a, int a_row, int a_column, const float *b,
                                     int b_row, float *c, int c_row, int rows, int depth,
                                     int columns) {
#define TILE(count) tile_avx512(count, a, a_row, a_column, b + left, b_row, c + left, c_row, rows, depth)
    int left = 0;
    for (; columns - left >= 48 && columns - left != 64; left += 48) TILE(3);
    for (; columns - left >= 32; left += 32) TILE(2);
    if (left < columns) TILE(1);
#undef TILE
}
#endif
