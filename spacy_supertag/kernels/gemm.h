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

INLINE size_t gemm_scratch_bytes(int inputs) { return (size_t)2 * BLOCK_ROWS * whole_blocks(inputs); }

/* out = x @ w + bias, or out += x @ w without a bias.
 *
 * x: (rows, inputs), and out: (rows, outputs), whose rows lie a stride of floats apart.
 * scratch: `gemm_scratch_bytes`. */
static void int8_gemm(const Packed *w, const float *x, ptrdiff_t x_stride, int rows,
                      const float *bias, float *out, ptrdiff_t out_stride, int8_t *scratch) {
    const int inputs = w->inputs, depth = whole_blocks(inputs);
    const int level = w->level == LEVEL_AMX && rows < FEWEST_TILE_ROWS ? LEVEL_VNNI : w->level;
    ALIGNED int32_t block[BLOCK_ROWS * BLOCK_COLUMNS];
    float row_steps[BLOCK_ROWS];
    float (*quantize)(const float *, int, int8_t *) = quantize_row;
#ifdef HAS_AVX_VNNI
    if (level == LEVEL_AVX_VNNI) quantize = quantize_row_unsigned;
#endif
#ifdef HAS_VNNI
    if (level == LEVEL_VNNI) quantize = quantize_row_vnni;
#endif
#ifdef HAS_AMX
    if (level == LEVEL_AMX) configure_tiles();
#endif
    for (int top = 0; top < rows; top += BLOCK_ROWS) {
        const int height = LESSER(BLOCK_ROWS, rows - top);
        for (int r = 0; r < height; r++) {
            if (inputs < depth) memset(scratch + (r + 1) * depth - 64, 0, 64);
            row_steps[r] = quantize(x + (top + r) * x_stride, inputs, scratch + r * depth);
        }
#ifdef HAS_AVX2
        int squares[BLOCK_ROWS / 4];
        int8_t *starts = scratch + BLOCK_ROWS * depth, *long_starts = starts + BLOCK_ROWS * depth / 4;
        if (level == LEVEL_AVX2) {
            start_sums(scratch, height * depth, (int16_t *)starts, (int16_t *)long_starts);
            for (int r = 0; r < height; r += 4)
                squares[r / 4] = largest_square(scratch + r * depth, LESSER(height - r, 4) * depth);
        }
#endif
        for (int left = 0; left < w->outputs; left += BLOCK_COLUMNS) {
            const int8_t *panel = w->bytes + (ptrdiff_t)left * depth;
            const Target to = {row_steps, w->steps + left, bias ? bias + left : NULL,
                               out + top * out_stride + left, out_stride,
                               LESSER(BLOCK_COLUMNS, w->outputs - left)};
#ifdef HAS_VNNI
            if (level == LEVEL_VNNI) {
                block_vnni(height, scratch, panel, w->offsets + left, depth, inputs, &to);
                continue;
            }
#endif
            /* The results go to memory that is not in the cache. Fetch it while multiplying. */
            for (int r = 0; r < height; r++)
                for (int c = 0; c < to.width; c += 16) PREFETCH(to.out + r * out_stride + c);
#ifdef HAS_AVX2
            if (level == LEVEL_AVX2)
                block_avx2(height, (Rows){scratch, starts, long_starts}, squares, panel,
                           w->offsets + left, to.width, depth, inputs, block);
#endif
#ifdef HAS_AVX_VNNI
            if (level == LEVEL_AVX_VNNI)
                block_avx_vnni(height, scratch, panel, w->offsets + left, to.width, depth, inputs, block);
#endif
#ifdef HAS_AMX
            if (level == LEVEL_AMX) block_amx(scratch, panel, depth, block);
#endif
#ifdef HAS_NEON
            if (level == LEVEL_NEON) block_neon(height, scratch, panel, to.width, depth, inputs, block);
#endif
            if (level == LEVEL_PORTABLE) block_portable(height, scratch, panel, to.width, depth, block);
            scale_block(block, height, to);
        }
    }
#ifdef HAS_AMX
    if (level == LEVEL_AMX) release_tiles();
#endif
}
