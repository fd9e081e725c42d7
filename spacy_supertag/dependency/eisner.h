/* The chart of Eisner's (1996) algorithm.
 *
 * A table holds the span from `start` to `start + width` at [width * stride + start], so one vector
 * has the spans of neighbouring starts. A margin lets every loop run over whole vectors. */
#pragma once
#include <math.h>
#include "simd.h"

/* Each has a table for spans whose head is at their left end, and one for the right end. */
typedef struct {
    int n, stride;
    float *whole[2]; /* the head with all that it governs up to the other end */
    float *arc[2];   /* the arc between the ends, with all that lies under it */
} Chart;

INLINE size_t chart_floats(int n) { return (size_t)4 * n * (n + LANES); }

/* best = max over k < count of a[k * stride] + b[k * (1 - stride)], in each lane. */
INLINE void best_sums(const float *a, const float *b, int count, int stride, float *best) {
    EACH_LANE(l) best[l] = -INFINITY;
    for (int k = 0; k < count; k++, a += stride, b += 1 - stride)
        EACH_LANE(l) best[l] = GREATER(best[l], a[l] + b[l]);
}

/* scores: n rows of n, a row for each head. memory: `chart_floats(n)`. */
VECTORISED static Chart fill_chart(const float *scores, ptrdiff_t n, float *memory) {
    const ptrdiff_t stride = n + LANES, size = n * stride;
    const Chart c = {n, stride, {memory, memory + size}, {memory + 2 * size, memory + 3 * size}};
    memset(memory, 0, chart_floats(n) * sizeof *memory);
    for (ptrdiff_t width = 1; width < n; width++)
        for (ptrdiff_t start = 0; start + width < n; start += LANES) {
            const ptrdiff_t own = width * stride + start;
            float best[LANES];
            best_sums(c.whole[0] + start, c.whole[1] + own - stride + 1, width, stride, best);
            for (ptrdiff_t l = 0, left = start; l < LANES && left + width < n; l++, left++) {
                c.arc[0][own + l] = best[l] + scores[left * n + left + width];
                c.arc[1][own + l] = best[l] + scores[(left + width) * n + left];
            }
            best_sums(c.arc[0] + stride + start, c.whole[0] + own - stride + 1, width, stride, best);
            memcpy(c.whole[0] + own, best, sizeof best);
            best_sums(c.whole[1] + start, c.arc[1] + own, width, stride, best);
            memcpy(c.whole[1] + own, best, sizeof best);
        }
    return c;
}
