/* Checks every instruction set that this CPU has against plain loops, without Python, so that it
 * can be cross-compiled. It prints the levels that it ran, then a digest of all kinds of results. */
#include <stdio.h>
#include <stdlib.h>

#include "../../spacy_supertag/neural/activations.h"
#include "../../spacy_supertag/neural/arcs.h"
#include "../../spacy_supertag/neural/attention.h"
#include "../../spacy_supertag/neural/bert.h"
#include "../../spacy_supertag/neural/bracketings.h"
#include "gemm.h"

static uint32_t seed = 1, digest = 0;

static void *zeros(size_t bytes) { return memset(aligned_alloc(64, whole_blocks(bytes)), 0, bytes); }

static float *noise(int size) {
    float *values = zeros(4 * size);
    for (int i = 0; i < size; i++) values[i] = (int32_t)(seed = seed * 1664525u + 1013904223u) * 2e-9f;
    return values;
}

static void record(const float *values, int size) {
    for (int i = 0; i < size; i++) digest = (digest ^ (uint32_t)four_bytes(values + i)) * 16777619u;
}

static void check_gemm(int rows, int inputs, int outputs) {
    float *x = noise(rows * inputs), *w = noise(outputs * inputs), *bias = noise(outputs);
    float *expected = noise(rows * outputs), *found = noise(rows * outputs);
    const int depth = whole_blocks(inputs), wide = whole_blocks(outputs);
    int8_t *a = zeros(depth), *b = zeros(depth);
    for (int k = 0; k < inputs; k++) x[k] = w[k] = -3.0f; /* the largest sums there can be */
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < outputs; c++) {
            const float step = quantize_row(x + r * inputs, inputs, a) *
                               short_step(quantize_row(w + c * inputs, inputs, b));
            int32_t sum = 0;
            for (int k = 0; k < inputs; k++) sum += a[k] * b[k];
            expected[r * outputs + c] = (float)sum * step + bias[c];
        }
    record(expected, rows * outputs);
    for (int level = 0; level <= LEVEL_NEON; level++) {
        if (!can_run(level)) continue;
        Packed packed = {level, inputs, outputs, zeros(wide * depth), zeros(4 * wide), zeros(4 * wide)};
        pack_rows(w, inputs, outputs, inputs, packed.bytes, packed.steps, zeros(PANEL * depth));
        prepare_panels(&packed);
        int8_t *scratch = memset(zeros(gemm_scratch_bytes(inputs)), 99, gemm_scratch_bytes(inputs));
        int8_gemm(&packed, x, inputs, rows, bias, found, outputs, scratch);
        if (memcmp(found, expected, 4 * rows * outputs)) {
            fprintf(stderr, "Level %d is wrong at %d x %d x %d.\n", level, rows, inputs, outputs);
            exit(1);
        }
    }
}

static void record_floats(int level) {
    const int n = 21, width = 32, size = n * width;
    float *out = noise(size), *hidden = noise(size), *x = noise(4 * size);
    attend_head((Head){x, level, n, width, width, zeros(4 * 32 * 32), zeros(4 * 32 * 32)}, out);
    gelu_row(out, out, size);
    norm_row(out, x, x + size, x + 2 * size, hidden, size);
    record(hidden, size);
    lstm_cell(x, noise(size), out, hidden, size);
    softmax_row(hidden, size);
    record(hidden, size);
    score_square(level, x, width, noise(2 * size), 2 * width, n, width,
                 zeros(4 * square_scratch_floats(n, width)), out);
    record(out, n * n);
    const Tables tables = tables_in(noise(4 * table_floats(n)), n);
    score_spans(tables, x, x + width, noise(width), width);
    fill_inside(tables, 1);
    fill_outside(tables, 1);
    for (int length = 1; length <= n; length++) record(tables.marginals + length * tables.stride, n - length + 1);
}

int main(void) {
    const int shapes[][3] = {{1, 1, 1}, {3, 70, 5}, {8, 64, 64}, {33, 200, 130}, {47, 1100, 17}};
    int best = 0;
    for (int i = 0; i < 5; i++) check_gemm(shapes[i][0], shapes[i][1], shapes[i][2]);
    for (int level = 0; level <= LEVEL_NEON; level++)
        if (can_run(level)) printf("%d ", best = level);
    record_floats(best);
    printf("%08x\n", digest);
    return 0;
}
