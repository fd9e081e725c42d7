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

/* `quantize_row` for a multiple of 32 values. Compilers narrow floats to bytes slowly. */
AVX2 static float quantize_row_avx2(const float *row, int size, int8_t *out) {
    __m256i tops = _mm256_setzero_si256();
    for (int i = 0; i < size; i += 32) {
        __m256i own[4];
        UNROLL for (int j = 0; j < 4; j++)
            own[j] = _mm256_and_si256(_mm256_loadu_si256((const __m256i *)(row + i) + j),
                                      _mm256_set1_epi32(INT32_MAX));
        tops = _mm256_max_epi32(tops, _mm256_max_epi32(_mm256_max_epi32(own[0], own[1]),
                                                       _mm256_max_epi32(own[2], own[3])));
    }
    tops = _mm256_max_epi32(tops, _mm256_permute2x128_si256(tops, tops, 1));
    tops = _mm256_max_epi32(tops, _mm256_shuffle_epi32(tops, 0x4E));
    tops = _mm256_max_epi32(tops, _mm256_shuffle_epi32(tops, 0xB1));
    const float largest = GREATER(from_bits(_mm256_cvtsi256_si32(tops)), TINY);
    const __m256 inverse = _mm256_set1_ps(LARGEST_INTEGER / largest);
    for (int i = 0; i < size; i += 32) {
        __m256i own[4];
        UNROLL for (int j = 0; j < 4; j++)
            own[j] = _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_loadu_ps(row + i + 8 * j), inverse));
        const __m256i bytes =
            _mm256_packs_epi16(_mm256_packs_epi32(own[0], own[1]), _mm256_packs_epi32(own[2], own[3]));
        _mm256_storeu_si256((__m256i *)(out + i),
                            _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)));
    }
    return largest / LARGEST_INTEGER;
}

/* One side must be unsigned, so the weights are packed with 64 added. The two sums of a run begin
 * at what takes that out again. They may wrap round on the way, but end in range. */
AVX2 static void start_sums(const int8_t *x, int size, int8_t *starts, int8_t *long_starts) {
    const __m256i added = _mm256_set1_epi8(64);
    for (int at = 0; at < size; at += LONG_RUN) {
        const __m256i a = _mm256_maddubs_epi16(added, _mm256_loadu_si256((const __m256i *)(x + at)));
        const __m256i b = _mm256_maddubs_epi16(added, _mm256_loadu_si256((const __m256i *)(x + at) + 1));
        __m256i both = _mm256_add_epi16(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        both = _mm256_add_epi16(both, _mm256_shuffle_epi32(both, 0x4E));
        __m128i runs = _mm_unpacklo_epi32(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1));
        runs = _mm_sub_epi16(_mm_setzero_si128(), runs);
        _mm_storeu_si128((__m128i *)(starts + at / 4), runs);
        runs = _mm_add_epi16(runs, _mm_shuffle_epi32(runs, 0x4E));
        const int32_t whole = _mm_cvtsi128_si32(_mm_add_epi16(runs, _mm_shuffle_epi32(runs, 0xB1)));
        memcpy(long_starts + at / 16, &whole, 4);
    }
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
            const __m256i left = _mm256_maddubs_epi16(weights[0], inputs);
            const __m256i right = _mm256_maddubs_epi16(weights[1], inputs);
#ifdef GNU_C /* with intrinsics, GCC reorders the sums and runs out of registers */
            __asm__("vpaddw %2, %0, %0\n\tvpaddw %3, %1, %1"
                    : "+&x"(pairs[r][0]), "+x"(pairs[r][1]) : "x"(left), "x"(right));
#else
            pairs[r][0] = _mm256_add_epi16(pairs[r][0], left);
            pairs[r][1] = _mm256_add_epi16(pairs[r][1], right);
#endif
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

/* Scales the sums of `count` rows from `top`, in the panel of columns from `left`. */
AVX2 INLINE void store_avx2(const int count, int top, int left, __m256i sums[4][2], const Target *to) {
    const __m256i columns = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    UNROLL for (int h = 0; h < 2; h++, left += 8) {
        const __m256 column_steps = _mm256_loadu_ps(to->column_steps + left); /* which are padded */
        const __m256i mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(to->width - left), columns);
        UNROLL for (int r = 0; r < count; r++) {
            float *out = to->out + (top + r) * to->stride + left;
            const float *before = to->bias ? to->bias + left : out;
            const __m256 steps = _mm256_mul_ps(_mm256_set1_ps(to->row_steps[top + r]), column_steps);
            const __m256 product = _mm256_mul_ps(_mm256_cvtepi32_ps(sums[r][h]), steps);
            if (left + 8 <= to->width) _mm256_storeu_ps(out, _mm256_add_ps(product, _mm256_loadu_ps(before)));
            else _mm256_maskstore_ps(out, mask, _mm256_add_ps(product, _mm256_maskload_ps(before, mask)));
        }
    }
}

AVX2 INLINE void rows_avx2(const int count, int top, Rows rows, int64_t square, const int8_t *w,
                           const int32_t *w_squares, int depth, int inputs, const Target to) {
    for (int left = 0; left < to.width; left += PANEL, w += depth * PANEL) {
        __m256i sums[4][2];
        UNROLL for (int r = 0; r < count; r++) {
            sums[r][0] = sums[r][1] = _mm256_setzero_si256();
            PREFETCH(to.out + (top + r) * to.stride + left);
        }
        int k = 0;
        if (square * w_squares[left] <= INT16_MAX * INT16_MAX)
            for (; k + LONG_RUN <= inputs; k += LONG_RUN)
                run_avx2(count, LONG_RUN, rows.x + k, rows.long_starts + k / 16, w + k * 16, depth,
                         sums);
        for (; k < inputs; k += SHORT_RUN)
            run_avx2(count, SHORT_RUN, rows.x + k, rows.starts + k / 4, w + k * 16, depth, sums);
        store_avx2(count, top, left, sums, &to);
    }
}

/* `squares` has a `largest_square` for each four rows, and `w_squares` for each 16 columns. */
AVX2 static void block_avx2(int height, Rows all, const int *squares, const int8_t *w,
                            const int32_t *w_squares, int depth, int inputs, const Target *to) {
    for (int r = 0, count; r < height; r += count) {
        const int at = r * depth, square = squares[r / 4];
        const Rows rows = {all.x + at, all.starts + at / 4, all.long_starts + at / 16};
        count = height - r >= 4 ? 4 : LESSER(height - r, 2);
        if (count == 4) rows_avx2(4, r, rows, square, w, w_squares, depth, inputs, *to);
        else if (count == 2) rows_avx2(2, r, rows, square, w, w_squares, depth, inputs, *to);
        else rows_avx2(1, r, rows, square, w, w_squares, depth, inputs, *to);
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
