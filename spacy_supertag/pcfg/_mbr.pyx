# distutils: language = c++
"""See `mbr.py`."""
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

import numpy as np


cdef extern from "simd.h" nogil:
    float quick_exp(float)

cdef extern from "scan.h" nogil:
    int places_above(const float*, int, float, int32_t*)
    void prefetch_floats(const float*, int)


def favour(float[:, ::1] labels, const float[::1] marginals, const int32_t[::1] offsets,
           const int32_t[::1] categories, float weight, float floor):
    """Multiply labels by `exp(weight * (p - 1/2))` for each of their brackets.

    A bracket's p is its span's marginal times the sum of the labels that have its category. Label i
    has `categories[offsets[i]:offsets[i + 1]]`. Labels below `floor` neither count nor change.
    Returns each span's sum of the labels that have any bracket.
    """
    cdef int count = offsets.shape[0] - 1, span, label, i, entry, found
    if labels.shape[1] < count or labels.shape[0] != marginals.shape[0]:
        raise ValueError("The spans' scores are misshapen.")
    cdef vector[float] shares = vector[float](categories.shape[0])
    cdef vector[int32_t] likely = vector[int32_t](count + 1)
    cdef float gain
    result = np.zeros(labels.shape[0], np.float32)
    cdef float[::1] bracketed = result
    with nogil:
        for span in range(labels.shape[0]):
            prefetch_floats(&labels[min(span + 4, labels.shape[0] - 1), 0], count)
            found = places_above(&labels[span, 0], count, floor, likely.data())
            for i in range(found):
                label = likely[i]
                if offsets[label] < offsets[label + 1]:
                    bracketed[span] += labels[span, label]
                for entry in range(offsets[label], offsets[label + 1]):
                    shares[categories[entry]] += labels[span, label]
            for i in range(found):
                gain = 0
                for entry in range(offsets[likely[i]], offsets[likely[i] + 1]):
                    gain += marginals[span] * shares[categories[entry]] - 0.5
                labels[span, likely[i]] *= quick_exp(weight * gain)
            for i in range(found):
                for entry in range(offsets[likely[i]], offsets[likely[i] + 1]):
                    shares[categories[entry]] = 0
    return result
