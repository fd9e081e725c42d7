/* Adam (Kingma and Ba 2015) with decoupled weight decay (Loshchilov and Hutter 2019). */
#pragma once
#include <math.h>

#include "simd.h"

typedef struct {
    float gradient_scale, beta1, beta2, epsilon, rate, kept;
} Step;

VECTORISED static double sum_of_squares(const float *values, ptrdiff_t size) {
    float lanes[4 * LANES] = {0};
    double total = 0;
    ptrdiff_t i = 0;
    for (; i + 4 * LANES <= size; i += 4 * LANES)
        for (int l = 0; l < 4 * LANES; l++) lanes[l] += values[i + l] * values[i + l];
    for (; i < size; i++) total += values[i] * values[i];
    for (int l = 0; l < 4 * LANES; l++) total += lanes[l];
    return total;
}

/* The moments of a rare word's row would decay into subnormal numbers, which are slow. */
INLINE float flushed(float x) { return fabsf(x) < 1e-30f ? 0.0f : x; }

VECTORISED static void adam_step(float *restrict weights, float *restrict gradient,
                                 float *restrict mean, float *restrict square, ptrdiff_t size,
                                 Step s) {
    for (ptrdiff_t i = 0; i < size; i++) {
        const float g = gradient[i] * s.gradient_scale;
        mean[i] = flushed(mean[i] * s.beta1 + g * (1.0f - s.beta1));
        square[i] = flushed(square[i] * s.beta2 + g * g * (1.0f - s.beta2));
        weights[i] = (weights[i] - s.rate * mean[i] / (sqrtf(square[i]) + s.epsilon)) * s.kept;
        gradient[i] = 0.0f;
    }
}
