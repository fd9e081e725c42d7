/* The integer GEMM on AVX2. */
#pragma once
#include "cpu.h"
#include "packing.h"

#ifdef HAS_AVX2
#define AVX2 TARGET("avx2")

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
    UNROLL for (int r = 0; r < count; r++)
        pairs[r][0] = pairs[r][1] = broadcast(starts + r * (depth / run * 4));
    UNROLL for (int j = 0; j < run; j += 4) {
        const __m256i *weights = (const __m256i *)(w + j * 16);
        UNROLL for (int r = 0; r < count; r++) {
            __m256i inputs = broadcast(x + r * depth + j);
            UNROLL for (int h = 0; h < 2; h++) {
                __m256i pair = _mm256_maddubs_epi16(weights[h], inputs);
#ifdef GNU_C /* with the intrinsic, GCC reorders the sums and runs out of registers */
                __asm__("vpaddw %1, %0, %0" : "+x"(pairs[r][h]) : "x"(pair));
#else
                pairs[r][h] = _mm256_add_epi16(pairs[r][h], pair);
#endif
            }
        }
    }
    UNROLL for (int i = 0; i < 2 * count; i++)
        sums[i / 2][i % 2] = _mm256_add_epi32(
            sums[i / 2][i % 2], _mm256_madd_epi16(pairs[i / 2][i % 2], _mm256_set1_epi16(1)));
}

/* Some rows of the input, and what `start_sums` made of them. */
typedef struct {
    const int8_t *x, *starts, *long_starts;
} Rows;

/* The sums' starts lie after a whole block of rows. */
INLINE Rows rows_in(const int8_t *x, int depth) {
    return (Rows){x, x + BLOCK_ROWS * depth, x + BLOCK_ROWS * depth / 4 * 5};
}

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

/* Makes a panel's weights unsigned. Returns the largest squared length of a lane in a long run. */
AVX2 static int prepare_panel_avx2(int8_t *panel, int depth) {
    int largest = 0;
    for (int k = 0; k < depth; k += LONG_RUN) {
        int squares[2 * PANEL] = {0};
        for (int j = 0; j < LONG_RUN; j += 4, panel += 4 * PANEL) {
            for (int i = 0; i < 2 * PANEL; i++)
                squares[i] += panel[2 * i] * panel[2 * i] + panel[2 * i + 1] * panel[2 * i + 1];
            for (int i = 0; i < 4 * PANEL; i++) panel[i] += 64;
        }
        for (int i = 0; i < 2 * PANEL; i++) largest = GREATER(largest, squares[i]);
    }
    return largest;
}
#endif
