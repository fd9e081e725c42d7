/* The integer GEMM in plain C, for any CPU. */
#pragma once
#include "packing.h"

#define PORTABLE_RUN 64

/* Lays a panel out as [depth / 64][16][64]. Compilers vectorise a plain dot product well. */
static void prepare_panel_portable(int8_t *panel, int depth) {
    int8_t quads[PORTABLE_RUN / 4][PANEL][4];
    for (int k = 0; k < depth; k += PORTABLE_RUN) {
        memcpy(quads, panel, sizeof quads);
        for (int c = 0; c < PANEL; c++)
            for (int j = 0; j < PORTABLE_RUN / 4; j++, panel += 4) memcpy(panel, quads[j][c], 4);
    }
}

static void block_portable(int height, const int8_t *x, const int8_t *w, int width, int depth,
                           int32_t *block) {
    int16_t weights[PANEL * PORTABLE_RUN], inputs[PORTABLE_RUN];
    memset(block, 0, (size_t)height * BLOCK_COLUMNS * sizeof *block);
    for (int left = 0; left < width; left += PANEL)
        for (int k = 0; k < depth; k += PORTABLE_RUN) {
            for (int i = 0; i < PANEL * PORTABLE_RUN; i++) weights[i] = *w++;
            for (int r = 0; r < height; r++) {
                for (int i = 0; i < PORTABLE_RUN; i++) inputs[i] = x[r * depth + k + i];
                for (int c = 0; c < PANEL; c++) {
                    int32_t sum = 0;
                    for (int i = 0; i < PORTABLE_RUN; i++) sum += inputs[i] * weights[c * PORTABLE_RUN + i];
                    block[r * BLOCK_COLUMNS + left + c] += sum;
                }
            }
        }
}
