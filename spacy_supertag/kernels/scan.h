/* Finding the few large values in a row of probabilities. */
#pragma once
#include "simd.h"

/* Write the places of the values that are at least `floor`, and return their number. */
VECTORISED static int places_above(const float *values, int size, float floor,
                                   int32_t *places) {
    int count = 0, start = 0;
    for (; start + LANES <= size; start += LANES) {
        int any = 0;
        EACH_LANE(i) any |= values[start + i] >= floor;
        for (int i = start; any && i < start + LANES; i++) {
            places[count] = i;
            count += values[i] >= floor;
        }
    }
    for (; start < size; start++) {
        places[count] = start;
        count += values[start] >= floor;
    }
    return count;
}

/* The largest of some values that are not negative. Their bits are in the same order as they. */
VECTORISED static float largest_probability(const float *values, int size) {
    int32_t best = 0, bits;
    for (int i = 0; i < size; i++) {
        memcpy(&bits, values + i, 4);
        best = GREATER(best, bits);
    }
    float largest;
    memcpy(&largest, &best, 4);
    return largest;
}

/* Starts to fetch a row that will be scanned soon. */
INLINE void prefetch_floats(const float *values, int size) {
    for (int i = 0; i < size; i += LANES) PREFETCH_TO_READ(values + i);
}
