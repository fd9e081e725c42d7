/* The integer GEMM on AVX-512 VNNI. It wants unsigned inputs: 128 is added to each, and the
 * `offsets` of the weights take that out again. */
#pragma once
#include "cpu.h"
#include "packing.h"

#ifdef HAS_VNNI
#define VNNI TARGET("avx512f,avx512bw,avx512vnni")

/* `quantize_row_unsigned`, with masks in the place of the compiler's slow loops over a row's end. */
VNNI static float quantize_row_vnni(const float *restrict row, int size, int8_t *restrict out) {
    const int whole = size / LANES * LANES;
    const __mmask16 rest = (__mmask16)((1u << (size - whole)) - 1);
    const __m512 last = _mm512_maskz_loadu_ps(rest, row + whole);
    __m512i tops = _mm512_castps_si512(_mm512_abs_ps(last));
    for (int i = 0; i < whole; i += LANES)
        tops = _mm512_max_epi32(tops, _mm512_castps_si512(_mm512_abs_ps(_mm512_loadu_ps(row + i))));
    const float largest = GREATER(from_bits(_mm512_reduce_max_epi32(tops)), TINY);
    const __m512 inverse = _mm512_set1_ps(LARGEST_INTEGER / largest);
    const __m512 rounder = _mm512_set1_ps(ROUNDER + 128.0f);
#define BYTES(values) _mm512_cvtepi32_epi8(_mm512_castps_si512((values) * inverse + rounder))
    for (int i = 0; i < whole; i += LANES)
        _mm_storeu_si128((__m128i *)(out + i), BYTES(_mm512_loadu_ps(row + i)));
    if (rest) _mm_storeu_si128((__m128i *)(out + whole), BYTES(last));
#undef BYTES
    return largest / LARGEST_INTEGER;
}

VNNI static void prepare_panel_vnni(const int8_t *panel, int depth, int32_t *offsets) {
    __m512i sums = _mm512_setzero_si512();
    for (int k = 0; k < depth; k += 4)
        sums = _mm512_dpbusd_epi32(sums, _mm512_set1_epi8(-128), _mm512_loadu_si512(panel + k * PANEL));
    _mm512_storeu_si512(offsets, _mm512_sub_epi32(_mm512_setzero_si512(), sums));
}

/* `count` rows from `top`, by `panels` panels. The rows of `x` are `row_bytes` apart, and its
 * groups of four inputs `4 * spread`, which lets it be packed like weights too. */
VNNI INLINE void rows_vnni(const int count, const int panels, int top, const int8_t *x,
                           ptrdiff_t row_bytes, const int spread, const int8_t *w,
                           const int32_t *offsets, ptrdiff_t depth, int inputs, const Target *to) {
    __m512i sums[6][4];
    float *out = to->out + top * to->stride;
    /* A transformer's weights come from main memory. Each call fetches a quarter of the next lot. */
    const uintptr_t ahead = (uintptr_t)w + (4 + (top + 5) / 6 % 4) * PANEL * depth;
    UNROLL for (int r = 0; r < count; r++)
        UNROLL for (int p = 0; p < panels; p++) {
            sums[r][p] = _mm512_loadu_si512(offsets + p * PANEL);
            PREFETCH(out + r * to->stride + p * PANEL);
        }
    for (ptrdiff_t k = 0; k < inputs; k += 4) {
        __m512i weights[4];
        if (count > 1) __builtin_prefetch((const void *)(ahead + k * PANEL), 0, 2);
        UNROLL for (int p = 0; p < panels; p++) weights[p] = _mm512_loadu_si512(w + (p * depth + k) * PANEL);
        UNROLL for (int r = 0; r < count; r++) {
            const __m512i four = _mm512_set1_epi32(four_bytes(x + r * row_bytes + k * spread));
            /* With the intrinsic, GCC copies every sum to another register on each step. */
            UNROLL for (int p = 0; p < panels; p++)
                __asm__("vpdpbusd %2, %1, %0" : "+v"(sums[r][p]) : "v"(four), "v"(weights[p]));
        }
    }
    const Target t = *to;
    const uint64_t lanes = ~(uint64_t)0 >> (BLOCK_COLUMNS - t.width);
    const float *base = t.bias ? t.bias : out;
    const ptrdiff_t base_stride = t.bias ? 0 : t.stride;
    UNROLL for (int p = 0; p < panels; p++) {
        const __mmask16 mask = (__mmask16)(lanes >> p * PANEL);
        const __m512 column_steps = _mm512_maskz_loadu_ps(mask, t.column_steps + p * PANEL);
        UNROLL for (int r = 0; r < count; r++) {
            const __m512 steps = _mm512_set1_ps(t.row_steps[top + r]) * column_steps;
            const __m512 before = _mm512_maskz_loadu_ps(mask, base + r * base_stride + p * PANEL);
            _mm512_mask_storeu_ps(out + r * t.stride + p * PANEL, mask,
                                  _mm512_cvtepi32_ps(sums[r][p]) * steps + before);
        }
    }
}

VNNI static void block_vnni(int height, const int8_t *x, const int8_t *w, const int32_t *offsets,
                            int depth, int inputs, const Target *to) {
#define TILE(count, panels) \
    rows_vnni(count, panels, r, x + r * depth, depth, 1, w, offsets, depth, inputs, to)
#define ROWS(count) (to->width > 2 * PANEL ? TILE(count, 4) : TILE(count, 2))
    int r = 0;
    for (; height - r >= 6 && height - r != 8; r += 6) ROWS(6);
    for (; height - r >= 4; r += 4) ROWS(4);
    if (height - r == 3) ROWS(3);
    else if (height - r == 2) ROWS(2);
    else if (height - r == 1) ROWS(1);
#undef ROWS
#undef TILE
}

/* Like `block_vnni`, for inputs that are packed like weights. */
VNNI static void strip_vnni(int height, const int8_t *x, const int8_t *w, const int32_t *offsets,
                            int depth, const Target *to) {
#define ROWS(count)                                                                            \
    rows_vnni(count, 4, r, x + (ptrdiff_t)(r - r % PANEL) * depth + r % PANEL * 4, 4, PANEL, w, \
              offsets, depth, depth, to)
    int r = 0;
    while (height - r >= PANEL) {
        for (int i = 0; i < 2; i++, r += 6) ROWS(6);
        ROWS(4);
        r += 4;
    }
    for (; r < height; r++) ROWS(1);
#undef ROWS
}
#endif
