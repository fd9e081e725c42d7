/* Matrix products over bytes. Every level gives the same bits.
 *
 * Only seven bits of a byte are used, so that eight products fit in one of AVX2's 16-bit sums.
 * Weights are packed as [column / 16][depth / 4][16][4], with both sizes padded to 64. */
#pragma once
#include "tiles.h"

#define BLOCK_ROWS 32
#define BLOCK_COLUMNS 64
#define LARGEST_INTEGER 63.0f

/* Rounds a row to integers up to LARGEST_INTEGER and returns what one step is worth. */
VECTORISED static float quantize_row(const float *restrict row, int size, int8_t *restrict out) {
    int32_t largest_bits = 0; /* magnitudes order like their bit patterns */
    for (int i = 0; i < size; i++) {
        int32_t bits;
        memcpy(&bits, row + i, 4);
        largest_bits = GREATER(largest_bits, bits & 0x7fffffff);
    }
    float largest;
    memcpy(&largest, &largest_bits, 4);
    largest = GREATER(largest, 1e-20f);
    const float inverse = LARGEST_INTEGER / largest, rounder = 12582912.0f;
    for (int i = 0; i < size; i++) out[i] = (int8_t)(int32_t)(row[i] * inverse + rounder - rounder);
    return largest / LARGEST_INTEGER;
}

#ifdef HAS_X86
#define AVX2 __attribute__((target("avx2")))
#define VNNI __attribute__((target("avx512f,avx512bw,avx512vnni")))

INLINE int32_t four_bytes(const int8_t *at) {
    int32_t bytes;
    memcpy(&bytes, at, 4);
    return bytes;
}

AVX2 INLINE __m256i broadcast(const int8_t *at) { return _mm256_set1_epi32(four_bytes(at)); }

/* AVX2 wants one side unsigned, so its weights are packed with 64 added. The 16-bit sums of each 16
 * inputs begin at what takes that out again. They may wrap round on the way, but end in range. */
VECTORISED static void start_sums(const int8_t *restrict x, int size, int16_t *restrict starts) {
    for (int group = 0; group < size / 16; group++, x += 16) {
        starts[2 * group] = -64 * (x[0] + x[1] + x[4] + x[5] + x[8] + x[9] + x[12] + x[13]);
        starts[2 * group + 1] = -64 * (x[2] + x[3] + x[6] + x[7] + x[10] + x[11] + x[14] + x[15]);
    }
}

AVX2 INLINE void rows_avx2(const int count, const int8_t *x, const int8_t *starts, const int8_t *w,
                           int depth, int inputs, int32_t *block) {
    const __m256i ones = _mm256_set1_epi16(1);
    for (int panel = 0; panel < 4; panel++, w += depth * 16, block += 16) {
        __m256i sums[4][2], pairs[4][2];
        for (int r = 0; r < count; r++) sums[r][0] = sums[r][1] = _mm256_setzero_si256();
        for (int k = 0; k < inputs; k += 16) {
            _Pragma("GCC unroll 4") for (int r = 0; r < count; r++)
                pairs[r][0] = pairs[r][1] = broadcast(starts + (r * depth + k) / 4);
            _Pragma("GCC unroll 4") for (int j = k; j < k + 16; j += 4) {
                const __m256i *weights = (const __m256i *)(w + j * 16);
                _Pragma("GCC unroll 4") for (int r = 0; r < count; r++) {
                    __m256i inputs = broadcast(x + r * depth + j);
                    _Pragma("GCC unroll 2") for (int h = 0; h < 2; h++) {
                        __m256i pair = _mm256_maddubs_epi16(weights[h], inputs);
                        /* With the intrinsic, GCC reorders the sums and runs out of registers. */
                        __asm__("vpaddw %1, %0, %0" : "+x"(pairs[r][h]) : "x"(pair));
                    }
                }
            }
            _Pragma("GCC unroll 8") for (int i = 0; i < 2 * count; i++)
                sums[i / 2][i % 2] = _mm256_add_epi32(
                    sums[i / 2][i % 2], _mm256_madd_epi16(pairs[i / 2][i % 2], ones));
        }
        for (int r = 0; r < count; r++)
            for (int h = 0; h < 2; h++)
                _mm256_storeu_si256((__m256i *)(block + r * BLOCK_COLUMNS + h * 8), sums[r][h]);
    }
}

AVX2 static void block_avx2(int rows, const int8_t *x, const int8_t *starts, const int8_t *w,
                            int depth, int inputs, int32_t *block) {
    for (int r = 0, count; r < rows; r += count) {
        const int8_t *row = x + r * depth, *row_starts = starts + r * depth / 4;
        int32_t *out = block + r * BLOCK_COLUMNS;
        count = rows - r >= 4 ? 4 : LESSER(rows - r, 2);
        if (count == 4) rows_avx2(4, row, row_starts, w, depth, inputs, out);
        else if (count == 2) rows_avx2(2, row, row_starts, w, depth, inputs, out);
        else rows_avx2(1, row, row_starts, w, depth, inputs, out);
    }
}

/* VNNI wants unsigned inputs: 128 is added to each, and `offsets` takes that out again. */
VNNI INLINE void rows_vnni(const int count, const int8_t *x, const int8_t *w,
                           const int32_t *offsets, int depth, int32_t *block) {
    const __m512i to_unsigned = _mm512_set1_epi8(-128);
    __m512i sums[4][4];
    _Pragma("GCC unroll 16") for (int i = 0; i < count * 4; i++)
        sums[i / 4][i % 4] = _mm512_loadu_si512(offsets + i % 4 * 16);
    for (int k = 0; k < depth; k += 4) {
        __m512i weights[4];
        _Pragma("GCC unroll 4") for (int p = 0; p < 4; p++)
            weights[p] = _mm512_loadu_si512(w + (p * depth + k) * 16);
        _Pragma("GCC unroll 4") for (int r = 0; r < count; r++) {
            __m512i inputs =
                _mm512_xor_si512(_mm512_set1_epi32(four_bytes(x + r * depth + k)), to_unsigned);
            /* With the intrinsic, GCC copies every sum to another register on each step. */
            _Pragma("GCC unroll 4") for (int p = 0; p < 4; p++)
                __asm__("vpdpbusd %2, %1, %0" : "+v"(sums[r][p]) : "v"(inputs), "v"(weights[p]));
        }
    }
    _Pragma("GCC unroll 16") for (int i = 0; i < count * 4; i++)
        _mm512_storeu_si512(block + i * 16, sums[i / 4][i % 4]);
}

VNNI static void block_vnni(int rows, const int8_t *x, const int8_t *w, const int32_t *offsets,
                            int depth, int32_t *block) {
    int r = 0;
    for (; r + 4 <= rows; r += 4)
        rows_vnni(4, x + r * depth, w, offsets, depth, block + r * BLOCK_COLUMNS);
    for (; r < rows; r++) rows_vnni(1, x + r * depth, w, offsets, depth, block + r * BLOCK_COLUMNS);
}
#endif

#ifdef HAS_AMX
AMX static void block_amx(const int8_t *x, const int8_t *w, int depth, int32_t *block) {
    MEMORY_BARRIER();
    for (int half = 0; half < 2; half++, w += depth * 32) {
        ZERO_BLOCK();
        for (int k = 0; k < depth; k += 64) {
            MULTIPLY_BLOCK(_tile_dpbssd, x + k, x + 16 * depth + k, depth, w + k * 16,
                           w + (depth + k) * 16);
        }
        STORE_BLOCK(block + half * 32, BLOCK_COLUMNS);
    }
}

AMX static void release_tiles(void) { _tile_release(); }
#endif

VECTORISED static void scale_block(const int32_t *restrict block, int rows, int columns,
                                   const float *restrict row_steps,
                                   const float *restrict column_steps, const float *restrict bias,
                                   float *restrict out, ptrdiff_t out_stride) {
    for (int r = 0; r < rows; r++, block += BLOCK_COLUMNS, out += out_stride) {
        if (bias)
            for (int c = 0; c < columns; c++)
                out[c] = (float)block[c] * (row_steps[r] * column_steps[c]) + bias[c];
        else
            for (int c = 0; c < columns; c++)
                out[c] += (float)block[c] * (row_steps[r] * column_steps[c]);
    }
}

/* out = x @ w + bias, or out += x @ w without a bias.
 * `scratch` holds 2 * BLOCK_ROWS rows of the padded depth, zeroed. */
static void int8_product(int level, const float *x, ptrdiff_t x_stride, int rows, int inputs,
                         const int8_t *w, const int32_t *offsets, const float *steps, int columns,
                         const float *bias, float *out, ptrdiff_t out_stride, int8_t *scratch) {
#ifdef HAS_X86
    const int depth = (inputs + 63) / 64 * 64, fewest_tile_rows = 5;
    int32_t block[BLOCK_ROWS * BLOCK_COLUMNS] __attribute__((aligned(64)));
    float row_steps[BLOCK_ROWS];
    int8_t *starts = scratch + BLOCK_ROWS * depth;
    const int use_tiles = level == LEVEL_AMX && rows >= fewest_tile_rows;
#ifdef HAS_AMX
    if (use_tiles) configure_tiles();
#endif
    for (int top = 0; top < rows; top += BLOCK_ROWS) {
        int height = LESSER(BLOCK_ROWS, rows - top);
        for (int r = 0; r < height; r++)
            row_steps[r] = quantize_row(x + (top + r) * x_stride, inputs, scratch + r * depth);
        if (level == LEVEL_AVX2) start_sums(scratch, height * depth, (int16_t *)starts);
        for (int left = 0; left < columns; left += BLOCK_COLUMNS) {
            const int8_t *panel = w + (ptrdiff_t)left * depth;
            /* The results go to memory that is not in the cache. Fetch it while multiplying. */
            for (int r = 0; r < height; r++)
                for (int c = 0; c < LESSER(BLOCK_COLUMNS, columns - left); c += 16)
                    __builtin_prefetch(out + (top + r) * out_stride + left + c, 1);
            if (level == LEVEL_AVX2)
                block_avx2(height, scratch, starts, panel, depth, inputs, block);
#ifdef HAS_AMX
            else if (use_tiles) block_amx(scratch, panel, depth, block);
#endif
            else block_vnni(height, scratch, panel, offsets + left, depth, block);
            scale_block(block, height, LESSER(BLOCK_COLUMNS, columns - left), row_steps,
                        steps + left, bias ? bias + left : NULL, out + top * out_stride + left,
                        out_stride);
        }
    }
#ifdef HAS_AMX
    if (use_tiles) release_tiles();
#endif
#endif
}
