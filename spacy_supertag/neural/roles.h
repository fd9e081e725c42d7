/* The role scorer's loops over one row. They add in the same order at every vector width. */
#pragma once
#include "simd.h"

/* A block of a rounded table is LANES words of four bytes. Byte b of word l is column
 * b * LANES + l, so that shifts unpack whole vectors. Bytes in order compile to slower code. */
#define BLOCK (4 * LANES)

/* out = gain * the sum of some rows of a table, each worth its integers times its step. */
VECTORISED static void sum_rounded_rows(const uint32_t *table, const float *steps, int width,
                                        const int32_t *rows, int count, float gain,
                                        float *restrict out) {
    const size_t stride = (width + BLOCK - 1) / BLOCK * LANES;
    for (int start = 0; start < width; start += BLOCK) {
        float sums[BLOCK] = {0};
        for (int k = 0; k < count; k++) {
            const uint32_t *words = table + rows[k] * stride + start / 4;
            const float step = steps[rows[k]];
            UNROLL for (int b = 0; b < 4; b++)
                EACH_LANE(l)
                    sums[b * LANES + l] += step * ((int32_t)(words[l] << (24 - 8 * b)) >> 24);
        }
        for (int i = 0; i < LESSER(BLOCK, width - start); i++) out[start + i] = gain * sums[i];
    }
}

static void prefetch_rows(const uint32_t *table, size_t stride, const int32_t *rows, int count) {
    for (int k = 0; k < count; k++)
        for (size_t i = 0; i < stride; i += LANES) PREFETCH_TO_READ(table + rows[k] * stride + i);
}

/* x = relu(x + a candidate's three words + its predicate) */
VECTORISED static void first_layer(float *restrict x, const float *first, const float *last,
                                   const float *head, const float *predicate, int width) {
    for (int i = 0; i < width; i++) {
        const float sum = x[i] + (first[i] + last[i] + head[i]) + predicate[i];
        x[i] = GREATER(sum, 0.0f);
    }
}

VECTORISED static void add_rectified(float *restrict to, const float *restrict from, int size) {
    for (int i = 0; i < size; i++) to[i] += GREATER(from[i], 0.0f);
}

/* relu(x) . y, in eight lanes, as NumPy adds. `size` is a multiple of 8. */
static float rectified_dot(const float *x, const float *y, int size) {
    float s[8] = {0};
    for (int i = 0; i < size; i += 8)
        for (int l = 0; l < 8; l++) s[l] += GREATER(x[i + l], 0.0f) * y[i + l];
    return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]));
}
