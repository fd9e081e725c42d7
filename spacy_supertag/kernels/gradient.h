/* The gradient of a layer's weights, d.T @ x, in 8 bits on VNNI.
 *
 * The sum runs over words, whose gradients differ by orders of magnitude, but must share a step.
 * So each word's d is divided, and its x multiplied, until the two are as large: each then spans
 * only the root of that range. And d is dithered, so that small values are right on average. */
#pragma once
#include <math.h>

#include "vnni.h"

#define SLAB 448 /* words that share steps; 64 columns of them stay in the L1 cache */

INLINE size_t gradient_scratch_bytes(int outputs, int inputs) {
    return (size_t)(whole_blocks(outputs) + whole_blocks(inputs)) * (SLAB + 4 * sizeof(float));
}

#ifdef HAS_VNNI
/* One of the two operands, for one slab. */
typedef struct {
    const float *values;
    ptrdiff_t stride;
    int columns;
    int8_t *packed;
    float *steps, *inverses, weights[SLAB];
    uint32_t *line;
    int32_t *offsets;
} Side;

static int8_t *claim_scratch(Side *side, int8_t *scratch) {
    const size_t wide = whole_blocks(side->columns);
    side->packed = scratch;
    side->steps = (float *)(scratch + wide * SLAB);
    side->inverses = side->steps + wide;
    side->line = (uint32_t *)(side->inverses + wide);
    side->offsets = (int32_t *)(side->line + wide);
    return (int8_t *)(side->offsets + wide);
}

VNNI static void balance(Side *d, Side *x, int words, float *restrict d_bias) {
    memset(d->steps, 0, d->columns * sizeof(float));
    memset(x->steps, 0, x->columns * sizeof(float));
    for (int t = 0; t < words; t++) {
        const float *d_row = d->values + t * d->stride, *x_row = x->values + t * x->stride;
        const float d_size = largest_magnitude(d_row, d->columns);
        const float x_size = largest_magnitude(x_row, x->columns);
        const int counts = d_size > TINY && x_size > TINY;
        d->weights[t] = counts ? sqrtf(x_size / d_size) : 0.0f;
        x->weights[t] = counts ? 1.0f / d->weights[t] : 0.0f;
        raise_to_magnitudes(d->steps, d_row, d->weights[t], d->columns);
        raise_to_magnitudes(x->steps, x_row, x->weights[t], x->columns);
        if (d_bias)
            for (int i = 0; i < d->columns; i++) d_bias[i] += d_row[i];
    }
}

static void pack_side(Side *side, int words, int depth, int is_gradient) {
    choose_steps(side->steps, side->inverses, 126.0f, side->columns); /* room for the dither */
    for (int k = 0; k < depth; k += 4) {
        Quad quad;
        for (int j = 0, t = k; j < 4; j++, t++) {
            quad.rows[j] = side->values + LESSER(t, words - 1) * side->stride;
            quad.weights[j] = t < words ? side->weights[t] : 0.0f;
            /* Multiples of the golden ratio spread evenly between -0.5 and 0.5. */
            quad.shifts[j] = is_gradient ? (int16_t)(t * 40503) / 65537.0f : 0.0f;
        }
        pack_quad(quad, side->inverses, side->columns, depth, is_gradient ? 0x80808080 : 0,
                  side->line, side->packed + k * PANEL);
    }
}

/* d_weights += d.T @ x, and d_bias += d.sum(0) unless it is NULL. */
static void int8_weight_gradient(const float *d_values, ptrdiff_t d_stride, const float *x_values,
                                 ptrdiff_t x_stride, int words, int outputs, int inputs,
                                 float *d_weights, float *d_bias, int8_t *scratch) {
    Side d = {d_values, d_stride, outputs}, x = {x_values, x_stride, inputs};
    claim_scratch(&x, claim_scratch(&d, scratch));
    for (int slabs = (words + SLAB - 1) / SLAB; slabs; slabs--) {
        const int count = words / slabs, depth = (count + 3) / 4 * 4;
        balance(&d, &x, count, d_bias);
        pack_side(&d, count, depth, 1);
        pack_side(&x, count, depth, 0);
        for (ptrdiff_t left = 0; left < whole_blocks(inputs); left += PANEL)
            prepare_panel_vnni(x.packed + left * depth, depth, x.offsets + left);
        const int band = 256; /* rows of d_weights that stay in the L2 cache */
        for (ptrdiff_t top = 0; top < outputs; top += band)
            for (ptrdiff_t left = 0; left < inputs; left += BLOCK_COLUMNS) {
                const Target to = {d.steps + top, x.steps + left, NULL, d_weights + top * inputs + left,
                                   inputs, LESSER(BLOCK_COLUMNS, inputs - left)};
                strip_vnni(LESSER(band, outputs - top), d.packed + top * depth,
                           x.packed + left * depth, x.offsets + left, depth, &to);
            }
        d.values += count * d_stride;
        x.values += count * x_stride;
        words -= count;
    }
}
#else
/* Never called: without VNNI, LEVEL_VNNI is not chosen. */
#define int8_weight_gradient(...)
#endif
