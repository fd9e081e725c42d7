/* The loops of the converter's network. Its tables hold bytes, so that they stay in the cache. */
#pragma once
#include "simd.h"

enum { WORD_WIDTH = 96, ARC_WIDTH = 64, BLOCK = 32 };

INLINE void add_block(int16_t *restrict sums, const int8_t *restrict row) {
    int8_t bytes[BLOCK]; /* without this copy, GCC joins two rows' loops and vectorises neither */
    memcpy(bytes, row, BLOCK);
    for (int unit = 0; unit < BLOCK; unit++) sums[unit] += bytes[unit];
}

/* A block of sums stays in registers. There must be at most 256 rows. */
INLINE void add_rows(int16_t *restrict sums, int width, const int8_t *restrict table,
                     const int32_t *rows, int count) {
    for (int first = 0; first < width; first += BLOCK) {
        int16_t block[BLOCK] = {0};
        for (int i = 0; i < count; i++) add_block(block, table + (ptrdiff_t)rows[i] * width + first);
        memcpy(sums + first, block, sizeof block);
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
