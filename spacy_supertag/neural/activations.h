/* Element-wise loops over one row. */
#pragma once
#include "simd.h"

INLINE float sigmoid(float x) { return 1.0f / (1.0f + quick_exp(-x)); }
INLINE float quick_tanh(float x) { return 2.0f * sigmoid(2.0f * x) - 1.0f; }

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

VECTORISED static void softmax_row(float *restrict row, int size) {
    const int whole = size / LANES * LANES;
    float lanes[LANES], largest = row[0];
    for (int l = 0; l < LANES; l++) lanes[l] = largest;
    for (int i = 0; i < whole; i += LANES)
        _Pragma("GCC unroll 1") for (int l = 0; l < LANES; l++) lanes[l] = GREATER(lanes[l], row[i + l]);
    for (int l = 0; l < LANES; l++) largest = GREATER(largest, lanes[l]);
    for (int i = whole; i < size; i++) largest = GREATER(largest, row[i]);
    for (int i = 0; i < size; i++) row[i] = quick_exp(GREATER(row[i] - largest, -40.0f));
    for (int l = 0; l < LANES; l++) lanes[l] = 0.0f;
    for (int i = 0; i < whole; i += LANES)
        _Pragma("GCC unroll 1") for (int l = 0; l < LANES; l++) lanes[l] += row[i + l];
    for (int i = whole; i < size; i++) lanes[i - whole] += row[i];
    const float inverse = 1.0f / sum_lanes(lanes);
    for (int i = 0; i < size; i++) row[i] *= inverse;
}

VECTORISED static void add_row(float *restrict to, const float *restrict row, int size) {
    for (int i = 0; i < size; i++) to[i] += row[i];
}

VECTORISED static void relu_of_sum(const float *restrict a, const float *restrict b,
                                   float *restrict out, int size) {
    for (int i = 0; i < size; i++) out[i] = GREATER(a[i] + b[i], 0.0f);
}
