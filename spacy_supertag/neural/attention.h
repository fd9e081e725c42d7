/* Scaled dot-product attention (Vaswani et al. 2017), with its gradient. */
#pragma once
#include <math.h>

#include "small_gemm.h"

/* A softmax down each column, so that the lanes hold different queries and never meet. */
VECTORISED static void softmax_columns(float *restrict scores, int rows, float scale) {
    const int wide = padded(rows);
    for (int left = 0; left < wide; left += LANES) {
        float top[LANES], total[LANES] = {0}, *first = scores + left;
        memcpy(top, first, sizeof top);
        for (int i = 1; i < rows; i++)
            EACH_LANE(l) top[l] = GREATER(top[l], first[i * wide + l]);
        for (int i = 0; i < rows; i++)
            EACH_LANE(l) {
                const float below = (first[i * wide + l] - top[l]) * scale;
                total[l] += first[i * wide + l] = exp_of_negative(below, 30.0f);
            }
        EACH_LANE(l) total[l] = 1.0f / total[l];
        for (int i = 0; i < rows; i++)
            EACH_LANE(l) first[i * wide + l] *= total[l];
    }
}

VECTORISED static void softmax_columns_gradient(const float *restrict weights, float *restrict d,
                                                int rows, float scale) {
    const int wide = padded(rows);
    for (int left = 0; left < wide; left += LANES) {
        float mean[LANES] = {0};
        for (int at = left; at < rows * wide; at += wide)
            EACH_LANE(l) mean[l] += weights[at + l] * d[at + l];
        for (int at = left; at < rows * wide; at += wide)
            EACH_LANE(l)
                d[at + l] = (d[at + l] - mean[l]) * weights[at + l] * scale;
    }
}

/* One head over one window of `n` pieces. A row of `qkv` has all queries, keys and then values. */
typedef struct {
    const float *qkv;
    int level, n, width, head_width;
    float *transposed, *weights; /* scratch: head_width and n rows of padded(n) */
} Head;

/* weights[key][query] */
static void attention_weights(Head h) {
    const int row = 3 * h.width, wide = padded(h.n);
    transpose(h.level, h.qkv, row, h.n, h.head_width, h.transposed);
    small_gemm(h.level, h.qkv + h.width, row, 1, h.transposed, wide, h.weights, wide, h.n,
               h.head_width, wide);
    softmax_columns(h.weights, h.n, 1.0f / sqrtf((float)h.head_width));
}

static void attend_head(Head h, float *out) {
    attention_weights(h);
    small_gemm(h.level, h.weights, 1, padded(h.n), h.qkv + 2 * h.width, 3 * h.width, out,
               h.width, h.n, h.n, h.head_width);
}

/* Computing the weights again is quicker than storing them. */
static void attend_head_gradient(Head h, const float *d_out, float *d_scores, float *d_qkv) {
    const int n = h.n, row = 3 * h.width, wide = padded(n), size = h.head_width;
    const float *keys = h.qkv + h.width, *values = keys + h.width;
    attention_weights(h);
    small_gemm(h.level, h.weights, wide, 1, d_out, h.width, d_qkv + 2 * h.width, row, n, n, size);
    transpose(h.level, d_out, h.width, n, size, h.transposed);
    small_gemm(h.level, values, row, 1, h.transposed, wide, d_scores, wide, n, size, wide);
    softmax_columns_gradient(h.weights, d_scores, n, 1.0f / sqrtf((float)size));
    small_gemm(h.level, d_scores, 1, wide, keys, row, d_qkv, row, n, n, size);
    small_gemm(h.level, d_scores, wide, 1, h.qkv, row, d_qkv + h.width, row, n, n, size);
}
