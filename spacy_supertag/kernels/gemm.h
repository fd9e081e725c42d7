/* A GEMM over bytes. Its sums are exact, so every instruction set gives the same bits. */
#pragma once
#include "amx.h"
#include "avx2.h"
#include "avx_vnni.h"
#include "neon.h"
#include "packed.h"
#include "portable.h"
#include "vnni.h"

#define FEWEST_TILE_ROWS 5 /* below this VNNI is faster than AMX */

/* Finishes what `pack_rows` or `pack_columns` began, for one instruction set. */
static void prepare_panels(const Packed *w) {
    const int depth = whole_blocks(w->inputs);
    for (ptrdiff_t left = 0; left < whole_blocks(w->outputs); left += PANEL) {
        if (w->level == LEVEL_PORTABLE) prepare_panel_portable(w->bytes + left * depth, depth);
#ifdef HAS_AVX2
        if (w->level == LEVEL_AVX2)
            w->offsets[left] = prepare_panel_avx2(w->bytes + left * depth, depth);
#endif
#ifdef HAS_AVX_VNNI
        if (w->level == LEVEL_AVX_VNNI)
            prepare_panel_avx_vnni(w->bytes + left * depth, depth, w->offsets + left);
#endif
#ifdef HAS_VNNI
        if (w->level == LEVEL_VNNI || w->level == LEVEL_AMX)
            prepare_panel_vnni(w->bytes + left * depth, depth, w->offsets + left);
#endif
    }
}

VECTORISED static void scale_block(const int32_t *restrict block, int rows, Target to) {
    const float *restrict steps = to.column_steps, *restrict bias = to.bias;
    for (int r = 0; r < rows; r++, block += BLOCK_COLUMNS) {
        float *restrict out = to.out + r * to.stride;
        const float step = to.row_steps[r];
        if (bias)
            for (int c = 0; c < to.width; c++) out[c] = (float)block[c] * (step * steps[c]) + bias[c];
        else
            for (int c = 0; c < to.width; c++) out[c] += (float)block[c] * (step * steps[c]);
    }
}

/* Up to BLOCK_ROWS rows of an input, ready to be multiplied. Their integers follow this header. */
typedef struct {
    int level, height;
    float steps[BLOCK_ROWS];
    int squares[BLOCK_ROWS / 4]; /* for AVX2 */
} Rounded;

#define HEADER_BYTES 192

INLINE size_t gemm_scratch_bytes(int inputs) {
    return HEADER_BYTES + (size_t)2 * BLOCK_ROWS * whole_blocks(inputs);
}

#ifdef HAS_AVX2
/* Adds what AVX2 needs to know of a block's integers. */
static void finish_block_avx2(Rounded *own, int depth) {
    const Rows rows = rows_in((int8_t *)own + HEADER_BYTES, depth);
    start_sums(rows.x, own->height * depth, (int8_t *)rows.starts, (int8_t *)rows.long_starts);
    for (int r = 0; r < own->height; r += 4)
        own->squares[r / 4] = largest_square(rows.x + r * depth, LESSER(own->height - r, 4) * depth);
}
#endif

/* Rounds `height` rows of x, which lie a stride of floats apart, into `gemm_scratch_bytes`. */
static void round_block(const Packed *w, const float *x, ptrdiff_t x_stride, int height,
                        int8_t *scratch) {
    const int inputs = w->inputs, depth = whole_blocks(inputs);
    Rounded *own = (Rounded *)scratch;
    int8_t *bytes = scratch + HEADER_BYTES;
    own->level = w->level == LEVEL_AMX && height < FEWEST_TILE_ROWS ? LEVEL_VNNI : w->level;
    own->height = height;
    float (*quantize)(const float *, int, int8_t *) = quantize_row;
#ifdef HAS_AVX2
    if (own->level == LEVEL_AVX2 && inputs % 32 == 0) quantize = quantize_row_avx2;
#endif
#ifdef HAS_AVX_VNNI
    if (own->level == LEVEL_AVX_VNNI) quantize = quantize_row_unsigned;
#endif
#ifdef HAS_VNNI
    if (own->level == LEVEL_VNNI) quantize = quantize_row_vnni;
#endif
    for (int r = 0; r < height; r++) {
        if (inputs < depth) memset(bytes + (r + 1) * depth - 64, 0, 64);
        own->steps[r] = quantize(x + r * x_stride, inputs, bytes + r * depth);
    }
#ifdef HAS_AVX2
    if (own->level == LEVEL_AVX2) finish_block_avx2(own, depth);
#endif
}

/* `int8_gemm` for what `round_block` made. */
static void multiply_block(const Packed *w, const int8_t *scratch, const float *bias, float *out,
                           ptrdiff_t out_stride) {
    const Rounded *own = (const Rounded *)scratch;
    const int8_t *x = scratch + HEADER_BYTES;
    const int inputs = w->inputs, depth = whole_blocks(inputs), level = own->level, height = own->height;
    ALIGNED int32_t block[BLOCK_ROWS * BLOCK_COLUMNS];
#ifdef HAS_AMX
    if (level == LEVEL_AMX) configure_tiles();
#endif
    for (int left = 0; left < w->outputs; left += BLOCK_COLUMNS) {
        const int8_t *panel = w->bytes + (ptrdiff_t)left * depth;
        const int32_t *offsets = w->offsets + left;
        const Target to = {own->steps, w->steps + left, bias ? bias + left : NULL, out + left,
                           out_stride, LESSER(BLOCK_COLUMNS, w->outputs - left)};
#ifdef HAS_VNNI
        if (level == LEVEL_VNNI) {
            block_vnni(height, x, panel, offsets, depth, inputs, &to);
            continue;
        }
#endif
#ifdef HAS_AVX2
        if (level == LEVEL_AVX2) {
            block_avx2(height, rows_in(x, depth), own->squares, panel, offsets, depth, inputs, &to);
            continue;
        }
#endif
        /* The results go to memory that is not in the cache. Fetch it while multiplying. */
        for (int r = 0; r < height; r++)
            for (int c = 0; c < to.width; c += 16) PREFETCH(to.out + r * out_stride + c);
#ifdef HAS_AVX_VNNI
        if (level == LEVEL_AVX_VNNI) block_avx_vnni(height, x, panel, offsets, to.width, depth, inputs, block);
#endif
#ifdef HAS_AMX
        if (level == LEVEL_AMX) block_amx(x, panel, depth, block);
#endif
#ifdef HAS_NEON
        if (level == LEVEL_NEON) block_neon(height, x, panel, to.width, depth, inputs, block);
#endif
        if (level == LEVEL_PORTABLE) block_portable(height, x, panel, to.width, depth, block);
        scale_block(block, height, to);
    }
#ifdef HAS_AMX
    if (level == LEVEL_AMX) release_tiles();
#endif
}

/* out = x @ w + bias, or out += x @ w without a bias.
 *
 * x: (rows, inputs), and out: (rows, outputs), whose rows lie a stride of floats apart.
 * scratch: `gemm_scratch_bytes`, on a cache line. */
static void int8_gemm(const Packed *w, const float *x, ptrdiff_t x_stride, int rows,
                      const float *bias, float *out, ptrdiff_t out_stride, int8_t *scratch) {
    for (int top = 0; top < rows; top += BLOCK_ROWS) {
        round_block(w, x + top * x_stride, x_stride, LESSER(BLOCK_ROWS, rows - top), scratch);
        multiply_block(w, scratch, bias, out + top * out_stride, out_stride);
    }
}
