/* The loops of the converter's network. Its tables hold bytes, so that they stay in the cache. */
#pragma once
#include "simd.h"

enum { WORD_WIDTH = 96, ARC_WIDTH = 64 };

/* The sums stay in registers. There must be at most 256 rows. */
INLINE void add_rows(int16_t *restrict sums, const int width, const int8_t *restrict table,
                     const int32_t *rows, int count) {
    for (int unit = 0; unit < width; unit++) sums[unit] = 0;
    for (; count > 0; count--) {
        const int8_t *row = table + (ptrdiff_t)*rows++ * width;
        KEEP_APART();
        for (int unit = 0; unit < width; unit++) sums[unit] += row[unit];
    }
}

VECTORISED static void word_vector(const int8_t *table, float step, const int32_t *rows, int count,
                                   float *restrict out) {
    int16_t sums[WORD_WIDTH];
    add_rows(sums, WORD_WIDTH, table, rows, count);
    for (int unit = 0; unit < WORD_WIDTH; unit++) out[unit] = step * GREATER(sums[unit], 0);
}

/* Writes the arc's vector, and returns its product with `weights`. */
VECTORISED static float arc_vector(const float *word, const float *head, const int8_t *table,
                                   float step, const int32_t *rows, int count,
                                   const float *weights, float *restrict out) {
    int16_t sums[ARC_WIDTH];
    float lanes[LANES] = {0};
    add_rows(sums, ARC_WIDTH, table, rows, count);
    for (int unit = 0; unit < ARC_WIDTH; unit++) {
        float sum = word[unit] + head[unit] + step * sums[unit];
        out[unit] = GREATER(sum, 0.0f);
    }
    for (int first = 0; first < ARC_WIDTH; first += LANES)
        for (int i = 0; i < LANES; i++) lanes[i] += out[first + i] * weights[first + i];
    return sum_lanes(lanes);
}
