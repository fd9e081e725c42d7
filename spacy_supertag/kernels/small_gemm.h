/* Float products of matrices that fit the cache, with the same bits on every CPU. */
#pragma once
#include "avx2_floats.h"
#include "avx512.h"

INLINE int has_avx512(int level) { return level == LEVEL_VNNI || level == LEVEL_AMX; }
INLINE int has_avx2(int level) { return level == LEVEL_AVX2 || level == LEVEL_AVX_VNNI; }

VECTORISED static void small_gemm_plain(const float *restrict a, int a_row, int a_column,
                                        const float *restrict b, int b_row, float *restrict c,
                                        int c_row, int rows, int depth, int columns) {
    for (int top = 0; top < rows; top += 4) {
        /* A last, short tile repeats its last row. */
        const int r1 = LESSER(top + 1, rows - 1), r2 = LESSER(top + 2, rows - 1);
        const int r3 = LESSER(top + 3, rows - 1);
        for (int left = 0; left < columns; left += LANES) {
            float s0[LANES] = {0}, s1[LANES] = {0}, s2[LANES] = {0}, s3[LANES] = {0};
            for (int k = 0; k < depth; k++) {
                const float *line = b + k * b_row + left, *column = a + k * a_column;
                const float a0 = column[top * a_row], a1 = column[r1 * a_row];
                const float a2 = column[r2 * a_row], a3 = column[r3 * a_row];
                EACH_LANE(l) {
                    s0[l] += a0 * line[l];
                    s1[l] += a1 * line[l];
                    s2[l] += a2 * line[l];
                    s3[l] += a3 * line[l];
                }
            }
            memcpy(c + top * c_row + left, s0, sizeof s0);
            memcpy(c + r1 * c_row + left, s1, sizeof s1);
            memcpy(c + r2 * c_row + left, s2, sizeof s2);
            memcpy(c + r3 * c_row + left, s3, sizeof s3);
        }
    }
}

/* c = a b. `columns` is a multiple of LANES.
   The rows of `a` are `a_row` apart and its columns `a_column`, so it can be read transposed. */
static void small_gemm(int level, const float *a, int a_row, int a_column, const float *b,
                       int b_row, float *c, int c_row, int rows, int depth, int columns) {
#ifdef HAS_VNNI
    if (has_avx512(level))
        small_gemm_avx512(a, a_row, a_column, b, b_row, c, c_row, rows, depth, columns);
    else
#endif
#ifdef HAS_AVX2
    if (has_avx2(level))
        small_gemm_avx2(a, a_row, a_column, b, b_row, c, c_row, rows, depth, columns);
    else
#endif
        small_gemm_plain(a, a_row, a_column, b, b_row, c, c_row, rows, depth, columns);
}

/* `columns` is a multiple of LANES, and the rows of `to` are padded to one with zeros. */
static void transpose(int level, const float *from, int from_row, int rows, int columns, float *to) {
    const int wide = padded(rows);
#ifdef HAS_VNNI
    if (has_avx512(level)) {
        transpose_avx512(from, from_row, rows, columns, to, wide);
        return;
    }
#endif
#ifdef HAS_AVX2
    if (has_avx2(level)) {
        transpose_avx2(from, from_row, rows, columns, to, wide);
        return;
    }
#endif
    for (int j = 0; j < columns; j++) memset(to + (j + 1) * wide - LANES, 0, LANES * sizeof *to);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) to[j * wide + i] = from[i * from_row + j];
}
