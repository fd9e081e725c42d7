/* The gradient of a layer's weights, d.T @ x, in 8 bits on VNNI and 7 on AVX2.
 *
 * The sum runs over words, whose gradients differ by orders of magnitude, but must share a step.
 * So each word's d is divided, and its x multiplied, until the two are as large: each then spans
 * only the root of that range. d is dithered, so that small values are right on average. */
#pragma once
#include <math.h>

#include "gemm.h"

#define SLAB 448 /* words that share steps; 64 columns of them stay in the L1 cache */

INLINE size_t gradient_scratch_bytes(int outputs, int inputs) {
    const size_t columns = whole_blocks(outputs) + whole_blocks(inputs);
    return columns * (SLAB + 4 * sizeof(float)) + gemm_scratch_bytes(SLAB);
}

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

VECTORISED static void balance(Side *d, Side *x, int words, float *restrict d_bias) {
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

/* As weights are packed, in integers up to `limit`. `flip` is for each four bytes' top bits. */
static void pack_side(Side *side, int words, int depth, float limit, int is_gradient, uint32_t flip) {
    choose_steps(side->steps, side->inverses, limit - is_gradient, side->columns); /* for the dither */
    for (int k = 0; k < depth; k += 4) {
        Quad quad;
        for (int j = 0, t = k; j < 4; j++, t++) {
            quad.rows[j] = side->values + LESSER(t, words - 1) * side->stride;
            quad.weights[j] = t < words ? side->weights[t] : 0.0f;
            /* Multiples of the golden ratio spread evenly between -0.5 and 0.5. */
            quad.shifts[j] = is_gradient ? (int16_t)(t * 40503) / 65537.0f : 0.0f;
        }
        pack_quad(quad, side->inverses, side->columns, depth, flip, side->line, side->packed + k * PANEL);
    }
}

#ifdef HAS_VNNI
static void slab_vnni(Side *d, Side *x, int words, float *d_weights) {
    const int depth = (words + 3) / 4 * 4, outputs = d->columns, inputs = x->columns;
    pack_side(d, words, depth, 127.0f, 1, 0x80808080);
    pack_side(x, words, depth, 126.0f, 0, 0);
    for (ptrdiff_t left = 0; left < whole_blocks(inputs); left += PANEL)
        prepare_panel_vnni(x->packed + left * depth, depth, x->offsets + left);
    const int band = 256; /* rows of d_weights that stay in the L2 cache */
    for (ptrdiff_t top = 0; top < outputs; top += band)
        for (ptrdiff_t left = 0; left < inputs; left += BLOCK_COLUMNS) {
            const Target to = {d->steps + top, x->steps + left, NULL, d_weights + top * inputs + left,
                               inputs, LESSER(BLOCK_COLUMNS, inputs - left)};
            strip_vnni(LESSER(band, outputs - top), d->packed + top * depth,
                       x->packed + left * depth, x->offsets + left, depth, &to);
        }
}
#endif

#ifdef HAS_AVX2
/* The ordinary product, with x for the weights, and a block of d's columns for the input's rows. */
static void slab_avx2(Side *d, Side *x, int words, float *d_weights, int8_t *scratch) {
    const int depth = whole_blocks(words);
    const Packed weights = {LEVEL_AVX2, depth, x->columns, x->packed, x->offsets, x->steps};
    pack_side(d, words, depth, LARGEST_INTEGER, 1, 0);
    pack_side(x, words, depth, LARGEST_INTEGER, 0, 0);
    prepare_panels(&weights);
    Rounded *block = (Rounded *)scratch;
    for (ptrdiff_t top = 0; top < d->columns; top += BLOCK_ROWS) {
        block->level = LEVEL_AVX2, block->height = LESSER(BLOCK_ROWS, d->columns - top);
        for (int r = 0; r < block->height; r++) {
            const int8_t *column = d->packed + (top + r - r % PANEL) * depth + r % PANEL * 4;
            int8_t *row = scratch + HEADER_BYTES + r * depth;
            for (int k = 0; k < depth; k += 4) memcpy(row + k, column + k * PANEL, 4);
            block->steps[r] = d->steps[top + r];
        }
        finish_block_avx2(block, depth);
        multiply_block(&weights, scratch, NULL, d_weights + top * x->columns, x->columns);
    }
}
#endif

/* d_weights += d.T @ x, and d_bias += d.sum(0) unless it is NULL. `level` is AVX2 or VNNI. */
static void integer_weight_gradient(int level, const float *d_values, ptrdiff_t d_stride,
                                    const float *x_values, ptrdiff_t x_stride, int words,
                                    int outputs, int inputs, float *d_weights, float *d_bias,
                                    int8_t *scratch) {
    Side d = {d_values, d_stride, outputs}, x = {x_values, x_stride, inputs};
    claim_scratch(&x, claim_scratch(&d, scratch + gemm_scratch_bytes(SLAB)));
    for (int slabs = (words + SLAB - 1) / SLAB; slabs; slabs--) {
        const int count = words / slabs;
        balance(&d, &x, count, d_bias);
#ifdef HAS_VNNI
        if (level == LEVEL_VNNI) slab_vnni(&d, &x, count, d_weights);
#endif
#ifdef HAS_AVX2
        if (level == LEVEL_AVX2) slab_avx2(&d, &x, count, d_weights, scratch);
#endif
        d.values += count * d_stride;
        x.values += count * x_stride;
        words -= count;
    }
}
