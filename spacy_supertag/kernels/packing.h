/* Rounding floats to bytes, and laying them out for the integer GEMM.
 *
 * Only seven bits of a byte are used, so that eight products fit in one of AVX2's 16-bit sums.
 * Weights are packed as [column / 16][depth / 4][16][4], with both sizes padded to 64. */
#pragma once
#include "simd.h"

#define BLOCK_ROWS 32
#define BLOCK_COLUMNS 64
#define PANEL 16
#define LARGEST_INTEGER 63.0f
#define TINY 1e-20f
#define ROUNDER 12582912.0f /* 1.5 * 2^23: adding it leaves the nearest integer in the low bits */

INLINE int whole_blocks(int size) { return (size + 63) / 64 * 64; }

INLINE int32_t four_bytes(const void *at) {
    int32_t bytes;
    memcpy(&bytes, at, 4);
    return bytes;
}

INLINE float from_bits(int32_t bits) {
    float value;
    memcpy(&value, &bits, 4);
    return value;
}

/* Magnitudes order like their bit patterns, and only a maximum of integers vectorises. */
INLINE float largest_magnitude(const float *row, int size) {
    int32_t largest = 0;
    for (int i = 0; i < size; i++) largest = GREATER(largest, four_bytes(row + i) & 0x7fffffff);
    return from_bits(largest);
}

/* Rounds a row to integers up to LARGEST_INTEGER and returns what one step is worth. */
INLINE float round_row(const float *restrict row, int size, int offset, int8_t *restrict out) {
    float largest = largest_magnitude(row, size);
    largest = GREATER(largest, TINY);
    const float inverse = LARGEST_INTEGER / largest;
    for (int i = 0; i < size; i++) {
        const float rounded = row[i] * inverse + ROUNDER;
        out[i] = (int8_t)((uint32_t)four_bytes(&rounded) + offset);
    }
    return largest / LARGEST_INTEGER;
}

VECTORISED static float quantize_row(const float *restrict row, int size, int8_t *restrict out) {
    return round_row(row, size, 0, out);
}

/* A short step makes integer * step exact, so that rounding a rounded matrix changes nothing. */
INLINE float short_step(float step) { return from_bits(four_bytes(&step) & ~0xFF); }

/* Packs a matrix that has a row for each output. `lines` holds PANEL rows of the depth, zeroed. */
static void pack_rows(const float *w, ptrdiff_t stride, int outputs, int inputs, int8_t *packed,
                      float *steps, int8_t *lines) {
    const int depth = whole_blocks(inputs);
    for (int first = 0; first < whole_blocks(outputs); first += PANEL) {
        for (int i = 0, row = first; i < PANEL; i++, row++) {
            int8_t *line = lines + i * depth;
            if (row < outputs) steps[row] = short_step(quantize_row(w + row * stride, inputs, line));
            else memset(line, 0, depth);
        }
        for (int k = 0; k < depth; k += 4)
            UNROLL for (int i = 0; i < PANEL; i++, packed += 4)
                memcpy(packed, lines + i * depth + k, 4);
    }
}

VECTORISED static void raise_to_magnitudes(float *restrict largest, const float *restrict row,
                                           float weight, int size) {
    for (int i = 0; i < size; i++) {
        const float magnitude = from_bits(four_bytes(row + i) & 0x7fffffff) * weight;
        largest[i] = GREATER(largest[i], magnitude);
    }
}

/* Turns each column's largest magnitude into its step, for integers up to `limit`. */
VECTORISED static void choose_steps(float *restrict steps, float *restrict inverses, float limit,
                                    int size) {
    for (int i = 0; i < size; i++) {
        const float largest = GREATER(steps[i], TINY);
        inverses[i] = limit / largest;
        steps[i] = short_step(largest / limit);
    }
}

/* Four neighbours in depth. Each is scaled by its weight, and shifted before it is rounded. */
typedef struct {
    const float *rows[4];
    float weights[4], shifts[4];
} Quad;

INLINE uint32_t quad_bytes(const Quad *quad, const float *inverses, int column) {
    uint32_t bytes = 0;
    UNROLL for (int j = 0; j < 4; j++) {
        const float scaled = quad->rows[j][column] * quad->weights[j] * inverses[column];
        const float rounded = scaled + quad->shifts[j] + ROUNDER;
        bytes |= ((uint32_t)four_bytes(&rounded) & 0xFF) << 8 * j;
    }
    return bytes;
}

/* Packs four rows of a matrix that has a column for each output. */
VECTORISED static void pack_quad(Quad quad, const float *restrict inverses, int columns, int depth,
                                 uint32_t flip, uint32_t *restrict line, int8_t *restrict packed) {
    for (int i = 0; i < columns; i++) line[i] = quad_bytes(&quad, inverses, i) ^ flip;
    for (int i = columns; i < whole_blocks(columns); i++) line[i] = flip;
    for (int i = 0; i < whole_blocks(columns); i += PANEL)
        memcpy(packed + (ptrdiff_t)i * depth, line + i, 4 * PANEL);
}

/* Like `pack_rows`, for the transpose. `scratch` holds two padded rows of floats. */
static void pack_columns(const float *w, ptrdiff_t stride, int outputs, int inputs, int8_t *packed,
                         float *steps, float *scratch) {
    const int depth = whole_blocks(inputs);
    memset(steps, 0, outputs * sizeof *steps);
    for (int k = 0; k < inputs; k++) raise_to_magnitudes(steps, w + k * stride, 1.0f, outputs);
    choose_steps(steps, scratch, LARGEST_INTEGER, outputs);
    for (int k = 0; k < depth; k += 4) {
        Quad quad = {{0}, {0}, {0}};
        for (int j = 0; j < 4; j++) {
            quad.rows[j] = w + LESSER(k + j, inputs - 1) * stride;
            quad.weights[j] = (float)(k + j < inputs);
        }
        pack_quad(quad, scratch, outputs, depth, 0, (uint32_t *)(scratch + whole_blocks(outputs)),
                  packed + k * PANEL);
    }
}

/* Where a block of sums goes: out = sums * (row step * column step) + (bias, or else out). */
typedef struct {
    const float *row_steps, *column_steps, *bias;
    float *out;
    ptrdiff_t stride;
    int width;
} Target;
