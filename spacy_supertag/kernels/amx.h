/* Intel AMX: a 32 x 32 block of a product, held in four tiles. Integers predict, bfloat16 trains. */
#pragma once
#include "avx512.h"
#include "packing.h"

#ifdef HAS_AMX
#define AMX __attribute__((target("amx-tile,amx-int8,amx-bf16,avx512f,avx512bw,avx512bf16")))

/* GCC's tile intrinsics do not say that they touch memory. */
#define MEMORY_BARRIER() __asm__ volatile("" ::: "memory")

AMX static inline void configure_tiles(void) {
    static const struct {
        uint8_t palette, start_row, reserved[14];
        uint16_t row_bytes[16];
        uint8_t rows[16];
    } config = {1, 0, {0}, {64, 64, 64, 64, 64, 64, 64, 64}, {16, 16, 16, 16, 16, 16, 16, 16}};
    _tile_loadconfig(&config);
}

#define ZERO_BLOCK() _tile_zero(0); _tile_zero(1); _tile_zero(2); _tile_zero(3)

#define MULTIPLY_BLOCK(dot, top, bottom, row_bytes, left, right) \
    _tile_loadd(4, top, row_bytes);                              \
    _tile_stream_loadd(6, left, 64);                             \
    dot(0, 4, 6);                                                \
    _tile_stream_loadd(7, right, 64);                            \
    dot(1, 4, 7);                                                \
    _tile_loadd(5, bottom, row_bytes);                           \
    dot(2, 5, 6);                                                \
    dot(3, 5, 7)

#define STORE_BLOCK(block, width)                           \
    _tile_stored(0, (block), (width) * 4);                  \
    _tile_stored(1, (block) + 16, (width) * 4);             \
    _tile_stored(2, (block) + 16 * (width), (width) * 4);   \
    _tile_stored(3, (block) + 16 * (width) + 16, (width) * 4); \
    MEMORY_BARRIER()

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

/* A bfloat16 operand is packed as [line / 16][depth / 32] tiles of 1 KB. A line is a row of the
 * left operand or a column of the right one. Lines and depth are padded to 32. */

AMX INLINE __m512 load_up_to_16(const float *at, int count) {
    return _mm512_maskz_loadu_ps((__mmask16)((1u << LESSER(GREATER(count, 0), 16)) - 1), at);
}

/* One of the two strides is 1. */
AMX static void bf16_pack(const float *x, int lines, int depth, ptrdiff_t line_stride,
                          ptrdiff_t depth_stride, int is_right, uint32_t *packed) {
    static const uint16_t interleave[32] = {0, 16, 1, 17, 2,  18, 3,  19, 4,  20, 5,  21, 6,  22, 7,  23,
                                            8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31};
    const __m512i pair_up = _mm512_loadu_si512(interleave);
    const int across = (lines + 31) / 32 * 2, deep = (depth + 31) / 32, by_line = depth_stride == 1;
    for (int t = 0; t < across * deep; t++) { /* in the order of the source's memory */
        int line = (by_line ? t / deep : t % across) * 16, k = (by_line ? t % deep : t / across) * 32;
        uint32_t *tile = packed + ((ptrdiff_t)line / 16 * deep + k / 32) * 256;
        const float *corner = x + line * line_stride + k * depth_stride;
        __m512i rows[16];
        UNROLL for (int i = 0; i < 16; i++) {
            if (by_line) {
                int count = line + i < lines ? depth - k : 0;
                const float *at = corner + i * line_stride;
                rows[i] = (__m512i)_mm512_cvtne2ps_pbh(load_up_to_16(at + 16, count - 16),
                                                       load_up_to_16(at, count));
            } else {
                const float *at = corner + 2 * i * depth_stride;
                __m512 even = load_up_to_16(at, k + 2 * i < depth ? lines - line : 0);
                __m512 odd = load_up_to_16(at + depth_stride, k + 2 * i + 1 < depth ? lines - line : 0);
                rows[i] = _mm512_permutexvar_epi16(pair_up, (__m512i)_mm512_cvtne2ps_pbh(odd, even));
            }
        }
        if (by_line == is_right) transpose_tile(rows);
        UNROLL for (int i = 0; i < 16; i++) _mm512_storeu_si512(tile + i * 16, rows[i]);
    }
}

/* out = a @ b + bias, or out += a @ b without a bias. */
AMX static void bf16_gemm(const uint32_t *a, const uint32_t *b, int rows, int columns, int depth,
                             const float *bias, float *out, ptrdiff_t out_stride) {
    const ptrdiff_t deep = (depth + 31) / 32, panel = deep * 256;
    const int slab = 20, band = 512; /* a slab of a band of b stays in the L2 cache */
    float block[32 * 32] __attribute__((aligned(64)));
    configure_tiles();
    for (int from = 0; from < deep; from += slab)
        for (int first = 0; first < columns; first += band)
            for (int top = 0; top < rows; top += 32)
                for (int left = first; left < LESSER(columns, first + band); left += 32) {
                    const uint32_t *x = a + top / 16 * panel, *w = b + left / 16 * panel;
                    const int height = LESSER(32, rows - top), width = LESSER(32, columns - left);
                    float *corner = out + top * out_stride + left;
                    for (int i = 0; i < 2 * height; i++)
                        __builtin_prefetch(corner + i / 2 * out_stride + i % 2 * 16, 1);
                    ZERO_BLOCK();
                    for (ptrdiff_t k = from * 256; k < LESSER(deep, from + slab) * 256; k += 256) {
                        MULTIPLY_BLOCK(_tile_dpbf16ps, x + k, x + panel + k, 64, w + k, w + panel + k);
                    }
                    STORE_BLOCK(block, 32);
                    for (int r = 0; r < height; r++)
                        for (int c = 0; c < width; c += 16) {
                            __mmask16 mask = (__mmask16)((1u << LESSER(width - c, 16)) - 1);
                            float *at = corner + r * out_stride + c;
                            __m512 base = _mm512_maskz_loadu_ps(mask, bias && !from ? bias + left + c : at);
                            _mm512_mask_storeu_ps(at, mask, base + _mm512_load_ps(block + r * 32 + c));
                        }
                }
    _tile_release();
}
#else
/* Never called: without AMX, LEVEL_AMX is not chosen. */
#define bf16_pack(...)
#define bf16_gemm(...)
#endif
