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

/* AVX2 adds products in 16 bits, in two lanes that take turns at pairs of inputs. It widens those
 * sums after a run of inputs. A short run always fits. A long one does if the Euclidean lengths of
 * its inputs and weights are small enough, as they nearly always are. */
#define SHORT_RUN 16
#define LONG_RUN 64

/* One side must be unsigned, so the weights are packed with 64 added. The sums of a run begin at
 * what takes that out again. They may wrap round on the way, but end in range. */
VECTORISED static void start_sums(const int8_t *restrict x, int size, int16_t *restrict starts,
                                  int16_t *restrict long_starts) {
    for (int run = 0; run < size / SHORT_RUN; run++, x += SHORT_RUN) {
        starts[2 * run] = -64 * (x[0] + x[1] + x[4] + x[5] + x[8] + x[9] + x[12] + x[13]);
        starts[2 * run + 1] = -64 * (x[2] + x[3] + x[6] + x[7] + x[10] + x[11] + x[14] + x[15]);
    }
    for (int run = 0; run < size / LONG_RUN; run++, starts += 8)
        for (int i = 0; i < 2; i++)
            long_starts[2 * run + i] = starts[i] + starts[i + 2] + starts[i + 4] + starts[i + 6];
}

/* At least the largest squared length of a lane in a long run. */
AVX2 static int largest_square(const int8_t *x, int size) {
    __m256i largest = _mm256_setzero_si256();
    for (const __m256i *at = (const __m256i *)x; size; size -= LONG_RUN, at += 2) {
        __m256i a = _mm256_abs_epi8(_mm256_loadu_si256(at));
        __m256i b = _mm256_abs_epi8(_mm256_loadu_si256(at + 1));
        a = _mm256_adds_epu16(_mm256_maddubs_epi16(a, a), _mm256_maddubs_epi16(b, b));
        a = _mm256_adds_epu16(a, _mm256_permute2x128_si256(a, a, 1));
        a = _mm256_adds_epu16(a, _mm256_shuffle_epi32(a, 0x4E));
        largest = _mm256_max_epu16(largest, _mm256_adds_epu16(a, _mm256_shuffle_epi32(a, 0xB1)));
    }
    const uint32_t lanes = _mm256_cvtsi256_si32(largest);
    const int square = GREATER(lanes >> 16, lanes & 0xFFFF);
    return square < 0xFFFF ? square : LONG_RUN / 2 * 63 * 63;
}

AVX2 INLINE void run_avx2(const int count, const int run, const int8_t *x, const int8_t *starts,
                          const int8_t *w, int depth, __m256i sums[4][2]) {
    __m256i pairs[4][2];
    _Pragma("GCC unroll 4") for (int r = 0; r < count; r++)
        pairs[r][0] = pairs[r][1] = broadcast(starts + r * (depth / run * 4));
    _Pragma("GCC unroll 16") for (int j = 0; j < run; j += 4) {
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
            sums[i / 2][i % 2], _mm256_madd_epi16(pairs[i / 2][i % 2], _mm256_set1_epi16(1)));
}

/* Some rows of the input, and what `start_sums` made of them. */
typedef struct {
    const int8_t *x, *starts, *long_starts;
} Rows;

AVX2 INLINE void rows_avx2(const int count, Rows rows, int64_t square, const int8_t *w,
                           const int32_t *w_squares, int width, int depth, int inputs,
                           int32_t *block) {
    for (int left = 0; left < width; left += 16, w += depth * 16, block += 16) {
        __m256i sums[4][2];
        for (int r = 0; r < count; r++) sums[r][0] = sums[r][1] = _mm256_setzero_si256();
        int k = 0;
        if (square * w_squares[left] <= INT16_MAX * INT16_MAX)
            for (; k + LONG_RUN <= inputs; k += LONG_RUN)
                run_avx2(count, LONG_RUN, rows.x + k, rows.long_starts + k / 16, w + k * 16, depth,
                         sums);
        for (; k < inputs; k += SHORT_RUN)
            run_avx2(count, SHORT_RUN, rows.x + k, rows.starts + k / 4, w + k * 16, depth, sums);
        for (int r = 0; r < count; r++)
            for (int h = 0; h < 2; h++)
                _mm256_storeu_si256((__m256i *)(block + r * BLOCK_COLUMNS + h * 8), sums[r][h]);
    }
}

/* `squares` has a `largest_square` for each four rows, and `w_squares` for each 16 columns. */
AVX2 static void block_avx2(int height, Rows all, const int *squares, const int8_t *w,
                            const int32_t *w_squares, int width, int depth, int inputs,
                            int32_t *block) {
    for (int r = 0, count; r < height; r += count) {
        const int at = r * depth, square = squares[r / 4];
        const Rows rows = {all.x + at, all.starts + at / 4, all.long_starts + at / 16};
        int32_t *out = block + r * BLOCK_COLUMNS;
        count = height - r >= 4 ? 4 : LESSER(height - r, 2);
        if (count == 4) rows_avx2(4, rows, square, w, w_squares, width, depth, inputs, out);
        else if (count == 2) rows_avx2(2, rows, square, w, w_squares, width, depth, inputs, out);
        else rows_avx2(1, rows, square, w, w_squares, width, depth, inputs, out);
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

/* AVX2's `w_squares`, from weights that are padded but not yet packed. */
static void weight_squares(const int8_t *w, int columns, int depth, int32_t *squares) {
#ifdef HAS_X86
    for (int left = 0; left < columns; left += 16)
        squares[left] = largest_square(w + (ptrdiff_t)left * depth, 16 * depth);
#endif
}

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
 * `offsets` has a value for each column: VNNI's offsets, or AVX2's `w_squares`.
 * `scratch` holds 2 * BLOCK_ROWS rows of the padded depth, zeroed. */
static void int8_product(int level, const float *x, ptrdiff_t x_stride, int rows, int inputs,
                         const int8_t *w, const int32_t *offsets, const float *steps, int columns,
                         const float *bias, float *out, ptrdiff_t out_stride, int8_t *scratch) {
#ifdef HAS_X86
    const int depth = (inputs + 63) / 64 * 64, fewest_tile_rows = 5;
    int32_t block[BLOCK_ROWS * BLOCK_COLUMNS] __attribute__((aligned(64)));
    float row_steps[BLOCK_ROWS];
    int squares[BLOCK_ROWS / 4];
    int8_t *starts = scratch + BLOCK_ROWS * depth, *long_starts = starts + BLOCK_ROWS * depth / 4;
    const int use_tiles = level == LEVEL_AMX && rows >= fewest_tile_rows;
#ifdef HAS_AMX
    if (use_tiles) configure_tiles();
#endif
    for (int top = 0; top < rows; top += BLOCK_ROWS) {
        int height = LESSER(BLOCK_ROWS, rows - top);
        for (int r = 0; r < height; r++)
            row_steps[r] = quantize_row(x + (top + r) * x_stride, inputs, scratch + r * depth);
        if (level == LEVEL_AVX2) {
            start_sums(scratch, height * depth, (int16_t *)starts, (int16_t *)long_starts);
            for (int r = 0; r < height; r += 4)
                squares[r / 4] = largest_square(scratch + r * depth, LESSER(height - r, 4) * depth);
        }
        for (int left = 0; left < columns; left += BLOCK_COLUMNS) {
            const int8_t *panel = w + (ptrdiff_t)left * depth;
            const int width = LESSER(BLOCK_COLUMNS, columns - left);
            /* The results go to memory that is not in the cache. Fetch it while multiplying. */
            for (int r = 0; r < height; r++)
                for (int c = 0; c < width; c += 16)
                    __builtin_prefetch(out + (top + r) * out_stride + left + c, 1);
            if (level == LEVEL_AVX2)
                block_avx2(height, (Rows){scratch, starts, long_starts}, squares, panel,
                           offsets + left, width, depth, inputs, block);
#ifdef HAS_AMX
            else if (use_tiles) block_amx(scratch, panel, depth, block);
#endif
            else block_vnni(height, scratch, panel, offsets + left, depth, block);
            scale_block(block, height, width, row_steps, steps + left, bias ? bias + left : NULL,
                        out + top * out_stride + left, out_stride);
        }
    }
#ifdef HAS_AMX
    if (use_tiles) release_tiles();
#endif
#endif
}
