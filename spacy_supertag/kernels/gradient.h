/* The gradient of a layer's weights, d.T @ x, in 8 bits on VNNI and 12 on AVX2.
 *
 * The sum runs over words, whose gradients differ by orders of magnitude, but must share a step.
 * So each word's d is divided, and its x multiplied, until the two are as large: each then spans
 * only the root of that range. In 8 bits d is dithered, so that small values are right on average. */
#pragma once
#include <math.h>

#include "avx2.h"
#include "vnni.h"

#define SLAB 448 /* words that share steps; 64 columns of them stay in the L1 cache */
#define SLAB_BYTES (2 * SLAB) /* of one column */

INLINE size_t gradient_scratch_bytes(int outputs, int inputs) {
    return (size_t)(whole_blocks(outputs) + whole_blocks(inputs)) * (SLAB_BYTES + 4 * sizeof(float));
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
    side->steps = (float *)(scratch + wide * SLAB_BYTES);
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

#ifdef HAS_VNNI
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

static void slab_vnni(Side *d, Side *x, int words, float *d_weights) {
    const int depth = (words + 3) / 4 * 4, outputs = d->columns, inputs = x->columns;
    pack_side(d, words, depth, 1);
    pack_side(x, words, depth, 0);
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
#define LARGEST_SHORT 2047.0f /* a slab of such products fits in 32 bits */

/* As [column / 16][word / 2][16][2], in 16 bits. */
AVX2 static void pack_pairs(Side *side, int words, int pairs) {
    const int columns = side->columns, wide = whole_blocks(columns);
    const float *restrict inverses = side->inverses;
    uint32_t *restrict line = side->line;
    choose_steps(side->steps, side->inverses, LARGEST_SHORT, columns);
    memset(line, 0, wide * sizeof *line);
    for (int k = 0; k < pairs; k++) {
        const int t = 2 * k, is_whole = t + 1 < words;
        const float *restrict a = side->values + t * side->stride;
        const float *restrict b = a + is_whole * side->stride;
        const float a_weight = side->weights[t], b_weight = is_whole ? side->weights[t + 1] : 0.0f;
        for (int i = 0; i < columns; i++) {
            const float low = a[i] * a_weight * inverses[i] + ROUNDER;
            const float high = b[i] * b_weight * inverses[i] + ROUNDER;
            line[i] = ((uint32_t)four_bytes(&low) & 0xFFFF) | (uint32_t)four_bytes(&high) << 16;
        }
        for (ptrdiff_t i = 0; i < wide; i += PANEL)
            memcpy(side->packed + 4 * (i * pairs + k * PANEL), line + i, 4 * PANEL);
    }
}

/* Four columns of d against a panel of x. */
AVX2 INLINE void tile_avx2(const int8_t *d, const int8_t *x, int pairs, int32_t tile[4][PANEL]) {
    __m256i sums[8];
    UNROLL for (int i = 0; i < 8; i++) sums[i] = _mm256_setzero_si256();
    for (; pairs; pairs--, d += 4 * PANEL, x += 4 * PANEL)
        UNROLL for (int i = 0; i < 8; i++) {
            const __m256i inputs = _mm256_loadu_si256((const __m256i *)x + i % 2);
            const __m256i products = _mm256_madd_epi16(broadcast(d + i / 2 * 4), inputs);
#ifdef GNU_C /* with the intrinsic, GCC copies every sum in every turn */
            __asm__("vpaddd %1, %0, %0" : "+x"(sums[i]) : "x"(products));
#else
            sums[i] = _mm256_add_epi32(sums[i], products);
#endif
        }
    UNROLL for (int i = 0; i < 8; i++) _mm256_storeu_si256((__m256i *)tile + i, sums[i]);
}

AVX2 static void slab_avx2(Side *d, Side *x, int words, float *d_weights) {
    const int pairs = (words + 1) / 2, outputs = d->columns, inputs = x->columns;
    int32_t tile[4][PANEL];
    pack_pairs(d, words, pairs);
    pack_pairs(x, words, pairs);
    for (ptrdiff_t first = 0; first < outputs; first += PANEL)
        for (ptrdiff_t left = 0; left < inputs; left += PANEL)
            for (ptrdiff_t top = first; top < LESSER(first + PANEL, outputs); top += 4) {
                const int width = LESSER(PANEL, inputs - left);
                tile_avx2(d->packed + 4 * (first * pairs + top - first), x->packed + 4 * left * pairs,
                          pairs, tile);
                for (int r = 0; r < LESSER(4, outputs - top); r++) {
                    float *restrict out = d_weights + (top + r) * inputs + left;
                    const float step = d->steps[top + r], *restrict steps = x->steps + left;
                    for (int c = 0; c < width; c++) out[c] += (float)tile[r][c] * (step * steps[c]);
                }
            }
}
#endif

/* d_weights += d.T @ x, and d_bias += d.sum(0) unless it is NULL. `level` is AVX2 or VNNI. */
static void integer_weight_gradient(int level, const float *d_values, ptrdiff_t d_stride,
                                    const float *x_values, ptrdiff_t x_stride, int words,
                                    int outputs, int inputs, float *d_weights, float *d_bias,
                                    int8_t *scratch) {
    Side d = {d_values, d_stride, outputs}, x = {x_values, x_stride, inputs};
    claim_scratch(&x, claim_scratch(&d, scratch));
    for (int slabs = (words + SLAB - 1) / SLAB; slabs; slabs--) {
        const int count = words / slabs;
        balance(&d, &x, count, d_bias);
#ifdef HAS_VNNI
        if (level == LEVEL_VNNI) slab_vnni(&d, &x, count, d_weights);
#endif
#ifdef HAS_AVX2
        if (level == LEVEL_AVX2) slab_avx2(&d, &x, count, d_weights);
#endif
        d.values += count * d_stride;
        x.values += count * x_stride;
        words -= count;
    }
}
