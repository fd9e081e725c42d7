/* The scores of all the arcs of a sentence, added up in the same order at every vector width. */
#pragma once
#include "small_gemm.h"

/* 0 for a root, and then two classes, leftward and rightward, for each band of distances. */
INLINE int distance_class(int distance) {
    int size = distance > 0 ? distance : -distance;
    size = size < 6 ? size : 6 + (size > 8) + (size > 13) + (size > 22);
    return 2 * size - (distance > 0);
}

INLINE size_t square_scratch_floats(int n, int width) { return (size_t)(n + width) * padded(n); }

/* scores[head][word] = heads[head] . modifiers[word] + modifiers[word][width + its distance class]
 *
 * heads, modifiers: n rows, a stride of floats apart. `width` is a multiple of LANES. */
static void score_square(int level, const float *heads, int head_stride, const float *modifiers,
                         int modifier_stride, int n, int width, float *scratch, float *scores) {
    const int wide = padded(n);
    float *products = scratch + (size_t)width * wide;
    transpose(level, modifiers, modifier_stride, n, width, scratch);
    small_gemm(level, heads, head_stride, 1, scratch, wide, products, wide, n, width, wide);
    for (ptrdiff_t head = 0; head < n; head++) {
        products[head * wide + head] = 0.0f;
        for (ptrdiff_t word = 0; word < n; word++)
            scores[head * n + word] = products[head * wide + word] +
                                      modifiers[word * modifier_stride + width + distance_class(head - word)];
    }
}

VECTORISED static void add_scaled(float *restrict to, const float *restrict from, float factor,
                                  int size) {
    for (int i = 0; i < size; i++) to[i] += factor * from[i];
}

VECTORISED static void rectify(float *x, int size) {
    for (int i = 0; i < size; i++) x[i] = GREATER(x[i], 0.0f);
}
