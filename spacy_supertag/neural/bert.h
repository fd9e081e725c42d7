/* What a transformer block does between its matrix products, with the gradients. */
#pragma once
#include <math.h>

#include "simd.h"

#define NORM_EPSILON 1e-12f
#define TILE_ROWS 4

/* 0 or `kept`, from a hash of the place, so that the gradient can draw the same mask again. */
INLINE float dropout_factor(uint32_t place, uint32_t threshold, float kept) {
    place *= 0x9e3779b1u;
    place = (place ^ place >> 15) * 0x85ebca6bu;
    place = (place ^ place >> 13) * 0xc2b2ae35u;
    return (int32_t)(place >> 8) >= (int32_t)threshold ? kept : 0.0f;
}

VECTORISED static void dropout_row(float *restrict row, int size, uint32_t seed, float rate) {
    const uint32_t threshold = (uint32_t)(rate * 16777216.0f);
    const float kept = 1.0f / (1.0f - rate);
    for (int i = 0; i < size; i++) row[i] *= dropout_factor(seed + i, threshold, kept);
}

INLINE float lane_dot(const float *a, const float *b, int size) {
    float lanes[LANES] = {0};
    for (int i = 0; i < size; i += LANES)
        for (int l = 0; l < LANES; l++) lanes[l] += a[i + l] * b[i + l];
    return sum_lanes(lanes);
}

INLINE float lane_sum(const float *a, int size) {
    float lanes[LANES] = {0};
    for (int i = 0; i < size; i += LANES)
        for (int l = 0; l < LANES; l++) lanes[l] += a[i + l];
    return sum_lanes(lanes);
}

/* Leaves `x + residual` standardised in `x`, and returns the inverse of its deviation. */
VECTORISED static float norm_row(float *restrict x, const float *restrict residual,
                                 const float *restrict gain, const float *restrict bias,
                                 float *restrict out, int size) {
    for (int i = 0; i < size; i++) x[i] += residual[i];
    const float mean = lane_sum(x, size) / size;
    for (int i = 0; i < size; i++) x[i] -= mean;
    const float inverse = 1.0f / sqrtf(lane_dot(x, x, size) / size + NORM_EPSILON);
    for (int i = 0; i < size; i++) {
        x[i] *= inverse;
        out[i] = x[i] * gain[i] + bias[i];
    }
    return inverse;
}

/* Turns the gradient of the output, `d`, into that of the sum. */
VECTORISED static void norm_row_gradient(float *restrict d, const float *restrict standard,
                                         float inverse, const float *restrict gain,
                                         float *restrict d_gain, float *restrict d_bias,
                                         int size) {
    for (int i = 0; i < size; i++) {
        d_gain[i] += d[i] * standard[i];
        d_bias[i] += d[i];
        d[i] *= gain[i];
    }
    const float mean = lane_sum(d, size) / size, slope = lane_dot(d, standard, size) / size;
    for (int i = 0; i < size; i++) d[i] = (d[i] - mean - standard[i] * slope) * inverse;
}

/* The normal distribution function, in the tanh form of Hendrycks and Gimpel (2016). */
INLINE float gelu_gate(float x) {
    return 1.0f / (1.0f + quick_exp(x * (-1.5957691f - 0.0713548f * x * x)));
}

VECTORISED static void gelu_row(const float *x, float *out, int size) {
    for (int i = 0; i < size; i++) out[i] = x[i] * gelu_gate(x[i]);
}

VECTORISED static void gelu_row_gradient(const float *restrict x, float *restrict d, int size) {
    for (int i = 0; i < size; i++) {
        const float gate = gelu_gate(x[i]), slope = 1.5957691f + 0.2140644f * x[i] * x[i];
        d[i] *= gate + x[i] * gate * (1.0f - gate) * slope;
    }
}

/* c = a b, for matrices that fit the cache. `columns` is a multiple of LANES.
   The rows of `a` are `a_row` apart and its columns `a_column`, so it can be read transposed. */
VECTORISED static void small_gemm(const float *restrict a, int a_row, int a_column,
                                  const float *restrict b, int b_row, float *restrict c,
                                  int c_row, int rows, int depth, int columns) {
    for (int top = 0; top < rows; top += TILE_ROWS) {
        /* A last, short tile repeats its last row. */
        const int r1 = LESSER(top + 1, rows - 1), r2 = LESSER(top + 2, rows - 1);
        const int r3 = LESSER(top + 3, rows - 1);
        for (int left = 0; left < columns; left += LANES) {
            float s0[LANES] = {0}, s1[LANES] = {0}, s2[LANES] = {0}, s3[LANES] = {0};
            for (int k = 0; k < depth; k++) {
                const float *line = b + k * b_row + left, *column = a + k * a_column;
                const float a0 = column[top * a_row], a1 = column[r1 * a_row];
                const float a2 = column[r2 * a_row], a3 = column[r3 * a_row];
#ifdef __GNUC__
#pragma GCC unroll 1 /* or gcc vectorises across `k` instead */
#endif
                for (int l = 0; l < LANES; l++) {
                    s0[l] += a0 * line[l];
                    s1[l] += a1 * line[l];
                    s2[l] += a2 * line[l];
                    s3[l] += a3 * line[l];
                }
            }
            memcpy(c + top * c_row + left, s0, sizeof s0);
            memcpy(c + r1 * c_row + left, s1, sizeof s1);
            memcpy(c + r2 * c_row + left, s2, sizeof s2);
            memcpy(c + r3 * c_row + left, s3, sizeof s3);
        }
    }
}

INLINE int padded(int size) { return (size + LANES - 1) / LANES * LANES; }

INLINE void transpose(const float *from, int from_row, int rows, int columns, float *to) {
    const int wide = padded(rows);
    for (int j = 0; j < columns; j++) memset(to + (j + 1) * wide - LANES, 0, LANES * sizeof *to);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) to[j * wide + i] = from[i * from_row + j];
}

/* A softmax down each column, so that the lanes hold different queries and never meet. */
VECTORISED static void softmax_columns(float *restrict scores, int rows, float scale) {
    const int wide = padded(rows);
    for (int left = 0; left < wide; left += LANES) {
        float top[LANES], total[LANES] = {0}, *first = scores + left;
        memcpy(top, first, sizeof top);
        for (int i = 1; i < rows; i++)
            for (int l = 0; l < LANES; l++) top[l] = GREATER(top[l], first[i * wide + l]);
        for (int i = 0; i < rows; i++)
            for (int l = 0; l < LANES; l++) {
                const float below = (first[i * wide + l] - top[l]) * scale;
                total[l] += first[i * wide + l] = quick_exp(GREATER(below, -30.0f));
            }
        for (int l = 0; l < LANES; l++) total[l] = 1.0f / total[l];
        for (int i = 0; i < rows; i++)
            for (int l = 0; l < LANES; l++) first[i * wide + l] *= total[l];
    }
}

VECTORISED static void softmax_columns_gradient(const float *restrict weights, float *restrict d,
                                                int rows, float scale) {
    const int wide = padded(rows);
    for (int left = 0; left < wide; left += LANES) {
        float mean[LANES] = {0};
        for (int at = left; at < rows * wide; at += wide)
            for (int l = 0; l < LANES; l++) mean[l] += weights[at + l] * d[at + l];
        for (int at = left; at < rows * wide; at += wide)
            for (int l = 0; l < LANES; l++)
                d[at + l] = (d[at + l] - mean[l]) * weights[at + l] * scale;
    }
}

/* One head over one window of `n` pieces. A row of `qkv` has all queries, keys and then values. */
typedef struct {
    const float *qkv;
    int n, width, head_width;
    float *transposed, *weights; /* scratch: head_width and n rows of padded(n) */
} Head;

/* weights[key][query] */
static void attention_weights(Head h) {
    const int row = 3 * h.width, wide = padded(h.n);
    transpose(h.qkv, row, h.n, h.head_width, h.transposed);
    small_gemm(h.qkv + h.width, row, 1, h.transposed, wide, h.weights, wide, h.n, h.head_width,
               wide);
    softmax_columns(h.weights, h.n, 1.0f / sqrtf((float)h.head_width));
}

static void attend_head(Head h, float *out) {
    attention_weights(h);
    small_gemm(h.weights, 1, padded(h.n), h.qkv + 2 * h.width, 3 * h.width, out, h.width, h.n,
               h.n, h.head_width);
}

/* Computing the weights again is quicker than storing them. */
static void attend_head_gradient(Head h, const float *d_out, float *d_scores, float *d_qkv) {
    const int n = h.n, row = 3 * h.width, wide = padded(n), size = h.head_width;
    const float *keys = h.qkv + h.width, *values = keys + h.width;
    attention_weights(h);
    small_gemm(h.weights, wide, 1, d_out, h.width, d_qkv + 2 * h.width, row, n, n, size);
    transpose(d_out, h.width, n, size, h.transposed);
    small_gemm(values, row, 1, h.transposed, wide, d_scores, wide, n, size, wide);
    softmax_columns_gradient(h.weights, d_scores, n, 1.0f / sqrtf((float)size));
    small_gemm(d_scores, 1, wide, keys, row, d_qkv, row, n, n, size);
    small_gemm(d_scores, wide, 1, h.qkv, row, d_qkv + h.width, row, n, n, size);
}
