/* A matrix of weights as `gemm.h` multiplies it. `packing.h` gives the layout. */
#pragma once
#include <stdint.h>

typedef struct {
    int level, inputs, outputs;
    int8_t *bytes;
    int32_t *offsets; /* for each padded column: VNNI's offset, or AVX2's `w_squares` */
    float *steps;
} Packed;
