/* Intel AMX: a 32 x 32 block of a product, held in four tiles. */
#pragma once
#include "simd.h"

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
#endif
