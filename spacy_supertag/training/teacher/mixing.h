/* The fast Walsh-Hadamard transform, without its last stages, which would mix a vector's lanes. */
#pragma once
#include "simd.h"

INLINE void butterflies(float *restrict left, float *restrict right, int size) {
    for (int i = 0; i < size; i += 8)
        for (int l = i; l < i + 8; l++) {
            const float a = left[l] * 0.70710678f, b = right[l] * 0.70710678f;
            left[l] = a + b, right[l] = a - b;
        }
}

VECTORISED static void mix_row(const float *restrict x, const float *restrict mean,
                               const float *restrict scales, float *restrict out, int size) {
    for (int i = 0; i < size; i++) out[i] = (x[i] - mean[i]) * scales[i];
    for (int run = size; run && run % 16 == 0; run /= 2)
        for (int first = 0; first < size; first += run)
            butterflies(out + first, out + first + run / 2, run / 2);
}
