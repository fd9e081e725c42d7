/* Dynamic programs over all unlabelled binary bracketings of a sentence.
 *
 * A table holds the span of `length` words from `start` at [length * stride + start], so one vector
 * has the spans of neighbouring starts. Each row has a margin of a vector on either side, which
 * lets every loop run over whole vectors. */
#pragma once
#include "simd.h"

#define NEVER -1e30f

typedef struct {
    int n, stride;
    float *scores, *inside, *outside, *marginals;
} Tables;

INLINE size_t table_floats(int n) { return (size_t)(n + 2) * (padded(n) + LANES); }

/* Tables for `n` words, in `4 * table_floats(n)` floats. */
static Tables tables_in(float *memory, int n) {
    const size_t size = table_floats(n);
    memset(memory, 0, 2 * size * sizeof *memory);
    return (Tables){n, padded(n) + LANES, memory, memory + size, memory + 2 * size, memory + 3 * size};
}

/* A span scores weights . relu(its first word's row of `firsts` + its last word's of `lasts`).
 * Those rows have `width` values, a multiple of LANES, and lie `2 * width` apart. */
VECTORISED static void score_spans(Tables t, const float *restrict firsts, const float *restrict lasts,
                                   const float *restrict weights, ptrdiff_t width) {
    for (int top = 0; top < t.n - 1; top += 4) { /* four starts share each load of a last word */
        const float *first[4];
        for (int r = 0; r < 4; r++) first[r] = firsts + LESSER(top + r, t.n - 1) * 2 * width;
        for (int end = top + 1; end < t.n; end++) {
            const float *last = lasts + end * 2 * width;
            float s0[LANES] = {0}, s1[LANES] = {0}, s2[LANES] = {0}, s3[LANES] = {0};
            for (ptrdiff_t i = 0; i < width; i += LANES) EACH_LANE(l) {
                s0[l] += GREATER(first[0][i + l] + last[i + l], 0.0f) * weights[i + l];
                s1[l] += GREATER(first[1][i + l] + last[i + l], 0.0f) * weights[i + l];
                s2[l] += GREATER(first[2][i + l] + last[i + l], 0.0f) * weights[i + l];
                s3[l] += GREATER(first[3][i + l] + last[i + l], 0.0f) * weights[i + l];
            }
            const float sums[4] = {sum_lanes(s0), sum_lanes(s1), sum_lanes(s2), sum_lanes(s3)};
            for (int r = 0; r < LESSER(4, end - top); r++)
                t.scores[(end - top - r + 1) * t.stride + top + r] = sums[r];
        }
    }
}

/* The gradient of `score_spans`, given that of the scores in `marginals`. A word's row of `edges`
 * has its row of `firsts` and then that of `lasts`. */
VECTORISED static void score_spans_gradient(Tables t, const float *restrict edges,
                                            const float *restrict weights, int width,
                                            float *restrict d_edges, float *restrict d_weights) {
    for (int start = 0; start < t.n; start++)
        for (int length = 2; start + length <= t.n; length++) {
            const float d = t.marginals[length * t.stride + start];
            if (-1e-6f < d && d < 1e-6f) continue; /* most spans, once training is under way */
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

/* The score of the best bracketing inside each span (CKY), or the log of the sum of all. */
VECTORISED static void fill_inside(Tables t, int is_sum) {
    for (int length = 2; length <= t.n; length++)
        for (int start = 0; start + length <= t.n; start += LANES) {
            const ptrdiff_t own = (ptrdiff_t)length * t.stride + start;
            float best[LANES], total[LANES] = {0};
            EACH_LANE(l) best[l] = NEVER;
            for (int k = 1; k < length; k++) {
                const float *left = t.inside + k * t.stride + start;
                const float *right = t.inside + own - k * t.stride + k;
                EACH_LANE(l) best[l] = GREATER(best[l], left[l] + right[l]);
            }
            if (is_sum) {
                for (int k = 1; k < length; k++) {
                    const float *left = t.inside + k * t.stride + start;
                    const float *right = t.inside + own - k * t.stride + k;
                    EACH_LANE(l) total[l] += exp_of_negative(left[l] + right[l] - best[l], 60.0f);
                }
                EACH_LANE(l) best[l] += quick_log(total[l]);
            }
            EACH_LANE(l) best[l] += t.scores[own + l];
            memcpy(t.inside + own, best, sizeof best);
        }
}

/* The outside algorithm, after `fill_inside` with the same `is_sum`. `marginals` gets each span's
 * probability, or else how far the best bracketing with it falls behind the best of all.
 * `outside` gets what lies above a span's children, less the score of the whole sentence. */
VECTORISED static void fill_outside(Tables t, int is_sum) {
    for (size_t i = 0; i < table_floats(t.n); i++) t.outside[i] = NEVER;
    for (int length = t.n; length >= 1; length--)
        for (int start = 0; start + length <= t.n; start += LANES) {
            const ptrdiff_t own = (ptrdiff_t)length * t.stride + start;
            const int count = t.n - length - start + 1; /* of the lanes that hold a span */
            float inside[LANES], found[LANES];
            memcpy(inside, t.inside + own, sizeof inside);
            EACH_LANE(l) found[l] = length == t.n ? (float)is_sum : is_sum ? 0.0f : NEVER;
            for (int is_right = 0; is_right < 2; is_right++) {
                const int longest = is_right ? LESSER(start + LANES - 1, t.n - length) : count - 1;
                /* Through the sibling's lengths. It starts further left, or where the span ends. */
                const ptrdiff_t step = t.stride - is_right;
                const float *parent = t.outside + own + step;
                const float *sibling = t.inside + start + (is_right ? 0 : length) + step;
                for (const float *past = parent + longest * step; parent < past; parent += step, sibling += step) {
                    if (is_sum) EACH_LANE(l) found[l] += quick_exp(parent[l] + sibling[l] + inside[l]);
                    else EACH_LANE(l) found[l] = GREATER(found[l], parent[l] + sibling[l] + inside[l]);
                }
            }
            float above[LANES];
            if (is_sum) EACH_LANE(l) above[l] = quick_log(found[l]);
            else EACH_LANE(l) above[l] = found[l], found[l] = -found[l];
            EACH_LANE(l) above[l] = l < count ? above[l] + (t.scores[own + l] - inside[l]) : NEVER;
            memcpy(t.outside + own, above, sizeof above);
            memcpy(t.marginals + own, found, sizeof found);
        }
}
