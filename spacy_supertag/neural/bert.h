/* Dropout, layer normalisation and GELU, with their gradients. */
#pragma once
#include <math.h>

#include "simd.h"

#define NORM_EPSILON 1e-12f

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
        EACH_LANE(l) lanes[l] += a[i + l] * b[i + l];
    return sum_lanes(lanes);
}

INLINE float lane_sum(const float *a, int size) {
    float lanes[LANES] = {0};
    for (int i = 0; i < size; i += LANES)
        EACH_LANE(l) lanes[l] += a[i + l];
    return sum_lanes(lanes);
}

/* Leaves `x + residual` standardised in `x`, and returns the inverse of its deviation.
 * `out` may be `residual`. */
VECTORISED static float norm_row(float *restrict x, const float *residual, const float *restrict gain,
                                 const float *restrict bias, float *out, int size) {
    float sums[LANES] = {0}, squares[LANES] = {0};
    for (int i = 0; i < size; i += LANES) EACH_LANE(l) sums[l] += x[i + l] += residual[i + l];
    const float mean = sum_lanes(sums) / size;
    for (int i = 0; i < size; i += LANES) EACH_LANE(l) squares[l] += (x[i + l] - mean) * (x[i + l] - mean);
    const float inverse = 1.0f / sqrtf(sum_lanes(squares) / size + NORM_EPSILON);
    for (int i = 0; i < size; i++) {
        x[i] = (x[i] - mean) * inverse;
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
INLINE float gelu_exponent(float x) { return x * (-1.5957691f - 0.0713548f * x * x); }
INLINE float gelu_gate(float x) { return 1.0f / (1.0f + quick_exp(gelu_exponent(x))); }

/* In stages, since a CPU overlaps only a few rounds of one long chain of operations. */
VECTORISED static void gelu_row(const float *x, float *out, int size) {
    float stage[256];
    for (; size > 0; size -= 256, x += 256, out += 256) {
        const int count = LESSER(size, 256);
        for (int i = 0; i < count; i++) stage[i] = gelu_exponent(x[i]);
        for (int i = 0; i < count; i++) stage[i] = quick_exp(stage[i]);
        for (int i = 0; i < count; i++) out[i] = x[i] * (1.0f / (1.0f + stage[i]));
    }
}

VECTORISED static void gelu_row_gradient(const float *restrict x, float *restrict d, int size) {
    for (int i = 0; i < size; i++) {
        const float gate = gelu_gate(x[i]), slope = 1.5957691f + 0.2140644f * x[i] * x[i];
        d[i] *= gate + x[i] * gate * (1.0f - gate) * slope;
    }
}
