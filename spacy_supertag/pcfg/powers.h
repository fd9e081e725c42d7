#pragma once
#include "simd.h"

/* weights *= bases ** power, to about 1e-5, with the same bits on every CPU. */
VECTORISED static void multiply_by_powers(double *weights, const double *bases, float power,
                                          ptrdiff_t size) {
    for (ptrdiff_t i = 0; i < size; i++)
        weights[i] *= quick_exp(power * quick_log(GREATER((float)bases[i], 1e-37f)));
}
