/* Products of rows, added up in the same order at every vector width. */
#pragma once
#include "simd.h"

/* `size` is a multiple of LANES. */
VECTORISED static void dot_rows(const float *one, const float *rows, int stride, int count,
                                int size, float *out) {
    for (int row = 0; row < count; row++, rows += stride) {
        float lanes[LANES] = {0};
        for (int i = 0; i < size; i += LANES)
            for (int lane = 0; lane < LANES; lane++) lanes[lane] += one[i + lane] * rows[i + lane];
        out[row] = sum_lanes(lanes);
    }
}

VECTORISED static void add_scaled(float *restrict to, const float *restrict from, float factor,
                                  int size) {
    for (int i = 0; i < size; i++) to[i] += factor * from[i];
}

VECTORISED static void rectify(const float *restrict x, float *restrict out, int size) {
    for (int i = 0; i < size; i++) out[i] = GREATER(x[i], 0.0f);
}
