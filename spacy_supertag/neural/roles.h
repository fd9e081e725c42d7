/* The role scorer's loops over one row. They add in the same order at every vector width. */
#pragma once
#include "simd.h"

/* out = gain * the sum of some rows of a rounded table, each worth its integers times its step. */
VECTORISED static void sum_rounded_rows(const int8_t *table, const float *steps, int width,
                                        const int32_t *rows, int count, float gain,
                                        float *restrict out) {
    memset(out, 0, sizeof(float) * width);
    for (int k = 0; k < count; k++) {
        const int8_t *restrict row = table + (size_t)rows[k] * width;
        const float step = steps[rows[k]];
        for (int i = 0; i < width; i++) out[i] += step * row[i];
    }
    for (int i = 0; i < width; i++) out[i] *= gain;
}

static void prefetch_rows(const int8_t *table, int width, const int32_t *rows, int count) {
    for (int k = 0; k < count; k++)
        for (int i = 0; i < width; i += 64) PREFETCH_TO_READ(table + (size_t)rows[k] * width + i);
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
