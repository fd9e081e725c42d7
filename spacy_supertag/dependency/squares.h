/* A square of arc scores, with a row for each head. The loops run along rows, and so vectorise. */
#pragma once
#include <math.h>
#include "simd.h"

/* `best` and `totals` are n floats of scratch. */
VECTORISED static void log_softmax_columns(float *restrict scores, int n, float *restrict best,
                                           float *restrict totals) {
    for (int word = 0; word < n; word++) best[word] = -INFINITY, totals[word] = 0.0f;
    for (const float *row = scores; row < scores + (ptrdiff_t)n * n; row += n)
        for (int word = 0; word < n; word++) best[word] = GREATER(best[word], row[word]);
    for (const float *row = scores; row < scores + (ptrdiff_t)n * n; row += n)
        for (int word = 0; word < n; word++) totals[word] += quick_exp(row[word] - best[word]);
    for (int word = 0; word < n; word++) best[word] += (float)log(totals[word]);
    for (float *row = scores; row < scores + (ptrdiff_t)n * n; row += n)
        for (int word = 0; word < n; word++) row[word] -= best[word];
}
