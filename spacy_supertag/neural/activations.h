/* Element-wise loops over one row. */
#pragma once
#include "simd.h"

/* tanh(x / scale) / scale, within 5e-5: a ratio of polynomials, fitted for the least worst error. */
INLINE float squash(float x, const float scale) {
    const float s2 = scale * scale, s4 = s2 * s2;
    x = clamped(x, 5.0f * scale);
    const float z = x * x;
    return x * (s4 * 1526.3330f + z * (s2 * 155.29807f + z)) /
           (s2 * s4 * 1526.6226f + z * (s4 * 663.32977f + z * (s2 * 19.296787f)));
}

INLINE float sigmoid(float x) { return 0.5f + squash(x, 2.0f); }
INLINE float quick_tanh(float x) { return squash(x, 1.0f); }

/* `gates` holds input, forget, output and candidate. They are left activated, for the gradient. */
VECTORISED static void lstm_cell(float *restrict gates, const float *restrict previous,
                                 float *restrict cell, float *restrict hidden, int size) {
    for (int i = 0; i < 3 * size; i++) gates[i] = sigmoid(gates[i]);
    for (int i = 3 * size; i < 4 * size; i++) gates[i] = quick_tanh(gates[i]);
    for (int i = 0; i < size; i++) {
        cell[i] = gates[i] * gates[3 * size + i] + gates[size + i] * previous[i];
        hidden[i] = gates[2 * size + i] * quick_tanh(cell[i]);
    }
}

/* Replaces `gates` by their gradient, and `d_cell` by that of the previous cell. */
VECTORISED static void lstm_cell_gradient(float *restrict gates, const float *restrict previous,
                                          const float *restrict cell,
                                          const float *restrict d_hidden, float *restrict d_cell,
                                          int size) {
    _Pragma("GCC ivdep") for (int i = 0; i < size; i++) {
        float input = gates[i], forget = gates[size + i], output = gates[2 * size + i];
        float candidate = gates[3 * size + i], squashed = quick_tanh(cell[i]);
        float d = d_cell[i] + d_hidden[i] * output * (1.0f - squashed * squashed);
        gates[i] = d * candidate * input * (1.0f - input);
        gates[size + i] = d * previous[i] * forget * (1.0f - forget);
        gates[2 * size + i] = d_hidden[i] * squashed * output * (1.0f - output);
        gates[3 * size + i] = d * input * (1.0f - candidate * candidate);
        d_cell[i] = d * forget;
    }
}

/* A float's bits as an integer in the same order, or back. Only a maximum of integers vectorises. */
INLINE int32_t ordered(int32_t bits) { return bits ^ (bits >> 31 & 0x7fffffff); }

/* The values past the last whole vector are padded to one, since a loop over them is slow. */
VECTORISED static void softmax_row(float *restrict row, int size) {
    const int whole = size / LANES * LANES, rest = size - whole;
    float tail[LANES], lanes[LANES], largest;
    int32_t bits, tops[LANES], top = INT32_MIN;
    if (whole) memcpy(tail, row + size - LANES, sizeof tail);
    else for (int l = 0; l < LANES; l++) tail[l] = row[GREATER(l + size - LANES, 0)];
    memcpy(tops, tail, sizeof tail);
    for (int l = 0; l < LANES; l++) tops[l] = ordered(tops[l]);
    for (int i = 0; i < whole; i += LANES)
        EACH_LANE(l) {
            memcpy(&bits, row + i + l, 4);
            tops[l] = GREATER(tops[l], ordered(bits));
        }
    EACH_LANE(l) top = GREATER(top, tops[l]);
    top = ordered(top);
    memcpy(&largest, &top, 4);
    EACH_LANE(l) {
        tail[l] = exp_of_negative(tail[l] - largest, 40.0f);
        lanes[l] = l < LANES - rest ? 0.0f : tail[l];
    }
    for (int i = 0; i < whole; i += LANES)
        EACH_LANE(l)
            lanes[l] += row[i + l] = exp_of_negative(row[i + l] - largest, 40.0f);
    const float inverse = 1.0f / sum_lanes(lanes);
    for (int i = 0; i < whole; i += LANES)
        EACH_LANE(l) row[i + l] *= inverse;
    EACH_LANE(l) tail[l] *= inverse;
    if (whole) memcpy(row + size - LANES, tail, sizeof tail);
    else memcpy(row, tail + LANES - size, size * sizeof(float));
}

VECTORISED static void add_row(float *restrict to, const float *restrict row, int size) {
    for (int i = 0; i < size; i++) to[i] += row[i];
}

VECTORISED static void relu_of_sum(const float *restrict a, const float *restrict b,
                                   float *restrict out, int size) {
    for (int i = 0; i < size; i++) out[i] = GREATER(a[i] + b[i], 0.0f);
}
