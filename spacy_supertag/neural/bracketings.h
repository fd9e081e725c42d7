/* Scores of all unlabelled binary bracketings of a sentence.
 *
 * A table holds the span of `length` words from `start` at [length * n + start], so the inner
 * loops run over neighbouring starts. */
#pragma once
#include <math.h>
#include "simd.h"

/* A word's row of `edges` holds `width` values as a span's first word, then `width` as its last.
 * `width` is a multiple of LANES. */
VECTORISED static void score_spans(const float *restrict edges, const float *restrict weights,
                                   int width, int n, float *restrict scores) {
    for (int start = 0; start < n; start++) {
        const float *first = edges + (ptrdiff_t)start * 2 * width;
        scores[n + start] = 0.0f;
        for (int length = 2; start + length <= n; length++) {
            const float *last = first + (ptrdiff_t)(length - 1) * 2 * width + width;
            float lanes[LANES] = {0};
            for (int i = 0; i < width; i += LANES)
                _Pragma("GCC unroll 1") for (int l = 0; l < LANES; l++)
                    lanes[l] += GREATER(first[i + l] + last[i + l], 0.0f) * weights[i + l];
            scores[length * n + start] = sum_lanes(lanes);
        }
    }
}

VECTORISED static void score_spans_gradient(const float *restrict edges,
                                            const float *restrict weights, int width, int n,
                                            const float *restrict d_scores, float *restrict d_edges,
                                            float *restrict d_weights) {
    for (int start = 0; start < n; start++)
        for (int length = 2; start + length <= n; length++) {
            const float d = d_scores[length * n + start];
            if (fabsf(d) < 1e-6f) continue; /* most spans, once training is under way */
            const ptrdiff_t first = (ptrdiff_t)start * 2 * width;
            const ptrdiff_t last = first + (ptrdiff_t)(length - 1) * 2 * width + width;
            _Pragma("GCC ivdep") for (int i = 0; i < width; i++) {
                float sum = edges[first + i] + edges[last + i], active = sum > 0.0f ? d : 0.0f;
                d_weights[i] += active * sum;
                d_edges[first + i] += active * weights[i];
                d_edges[last + i] += active * weights[i];
            }
        }
}

/* The best bracketing inside each span, or with `sums` (n floats of scratch) the log of all. */
VECTORISED static void fill_inside(const float *restrict scores, int n, float *inside,
                                   float *restrict sums) {
    for (int i = 0; i < n; i++) inside[n + i] = 0.0f;
    for (int length = 2; length <= n; length++) {
        const int count = n - length + 1;
        float *row = inside + length * n;
        for (int i = 0; i < count; i++) row[i] = -INFINITY;
        for (int k = 1; k < length; k++) {
            const float *left = inside + k * n, *right = inside + (length - k) * n + k;
            _Pragma("GCC ivdep") for (int i = 0; i < count; i++)
                row[i] = GREATER(row[i], left[i] + right[i]);
        }
        if (sums) {
            for (int i = 0; i < count; i++) sums[i] = 0.0f;
            for (int k = 1; k < length; k++) {
                const float *left = inside + k * n, *right = inside + (length - k) * n + k;
                for (int i = 0; i < count; i++) sums[i] += quick_exp(left[i] + right[i] - row[i]);
            }
            for (int i = 0; i < count; i++) row[i] += logf(sums[i]);
        }
        for (int i = 0; i < count; i++) row[i] += scores[length * n + i];
    }
}

/* Each span's probability, from summed inside scores. `shares` is n floats of scratch. */
VECTORISED static void fill_marginals(const float *restrict scores, const float *restrict inside,
                                      int n, float *restrict marginals, float *restrict shares) {
    memset(marginals, 0, (size_t)(n + 1) * n * sizeof(float));
    marginals[n * n] = 1.0f;
    for (int length = n; length >= 2; length--) {
        const int count = n - length + 1, row = length * n;
        for (int i = 0; i < count; i++) /* denormal products are slow */
            marginals[row + i] = marginals[row + i] < 1e-10f ? 0.0f : marginals[row + i];
        for (int k = 1; k < length; k++) {
            const int left = k * n, right = (length - k) * n + k;
            for (int i = 0; i < count; i++)
                shares[i] = marginals[row + i] * quick_exp(inside[left + i] + inside[right + i] +
                                                           scores[row + i] - inside[row + i]);
            for (int i = 0; i < count; i++) marginals[left + i] += shares[i];
            for (int i = 0; i < count; i++) marginals[right + i] += shares[i];
        }
    }
}

/* How far the best bracketing with each span falls behind the best of all. */
VECTORISED static void fill_regrets(const float *restrict scores, const float *restrict inside,
                                    int n, float *restrict regrets, float *restrict through) {
    for (int i = 0; i < (n + 1) * n; i++) regrets[i] = INFINITY;
    regrets[n * n] = 0.0f;
    for (int length = n; length >= 2; length--) {
        const int count = n - length + 1, row = length * n;
        for (int k = 1; k < length; k++) {
            const int left = k * n, right = (length - k) * n + k;
            for (int i = 0; i < count; i++)
                through[i] = regrets[row + i] + (inside[row + i] -
                                                 (inside[left + i] + inside[right + i] + scores[row + i]));
            for (int i = 0; i < count; i++) regrets[left + i] = LESSER(regrets[left + i], through[i]);
            for (int i = 0; i < count; i++) regrets[right + i] = LESSER(regrets[right + i], through[i]);
        }
    }
}
