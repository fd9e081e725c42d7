/* `avx512.h` for AVX2, where GCC keeps a plain loop's sums in memory. The bits are the same. */
#pragma once
#include "cpu.h"

#ifdef HAS_AVX2
/* Three rounds of interleaving transpose 8 x 8 values. See `transpose` in small_gemm.h. */
TARGET("avx2") static void transpose_avx2(const float *from, ptrdiff_t from_row, int rows,
                                          int columns, float *to, ptrdiff_t to_row) {
    for (int top = 0; top < to_row; top += 8)
        for (int left = 0; left < columns; left += 8) {
            __m256 a[8], b[8];
            UNROLL for (int i = 0; i < 8; i++)
                a[i] = top + i < rows ? _mm256_loadu_ps(from + (top + i) * from_row + left) : _mm256_setzero_ps();
            UNROLL for (int i = 0; i < 8; i += 2)
                b[i] = _mm256_unpacklo_ps(a[i], a[i + 1]), b[i + 1] = _mm256_unpackhi_ps(a[i], a[i + 1]);
            UNROLL for (int i = 0; i < 8; i += 2) {
                const int first = i / 4 * 4 + i / 2 % 2;
                a[i] = _mm256_shuffle_ps(b[first], b[first + 2], 0x44);
                a[i + 1] = _mm256_shuffle_ps(b[first], b[first + 2], 0xEE);
            }
            UNROLL for (int i = 0; i < 4; i++) {
                _mm256_storeu_ps(to + (left + i) * to_row + top, _mm256_permute2f128_ps(a[i], a[i + 4], 0x20));
                _mm256_storeu_ps(to + (left + i + 4) * to_row + top, _mm256_permute2f128_ps(a[i], a[i + 4], 0x31));
            }
        }
}

/* `small_gemm`, four rows by 16 columns at a time. A last, short tile repeats its last row. */
TARGET("avx2") static void small_gemm_avx2(const float *a, ptrdiff_t a_row, ptrdiff_t a_column,
                                           const float *b, ptrdiff_t b_row, float *c,
                                           ptrdiff_t c_row, int rows, int depth, int columns) {
    for (int left = 0; left < columns; left += LANES)
        for (int top = 0; top < rows; top += 4) {
            __m256 sums[4][2];
            ptrdiff_t own[4];
            UNROLL for (int r = 0; r < 4; r++) {
                own[r] = LESSER(top + r, rows - 1);
                sums[r][0] = sums[r][1] = _mm256_setzero_ps();
            }
            for (int k = 0; k < depth; k++)
                UNROLL for (int r = 0; r < 4; r++) {
                    const __m256 factor = _mm256_set1_ps(a[own[r] * a_row + k * a_column]);
                    UNROLL for (int h = 0; h < 2; h++)
                        sums[r][h] = _mm256_add_ps(
                            sums[r][h], _mm256_mul_ps(factor, _mm256_loadu_ps(b + k * b_row + left + 8 * h)));
                }
            UNROLL for (int i = 0; i < 8; i++)
                _mm256_storeu_ps(c + own[i / 2] * c_row + left + i % 2 * 8, sums[i / 2][i % 2]);
        }
}
#endif
