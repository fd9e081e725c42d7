# distutils: language = c++
"""See `risk.py`."""
from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef extern from "../neural/simd.h" nogil:
    float quick_exp(float)


def favour(float[:, :] labels, const float[::1] chances, const int32_t[::1] offsets,
           const int32_t[::1] categories, float weight, float floor):
    """Multiply labels by `exp(weight * (p - 1/2))` for each of their brackets.

    A bracket's p is its span's chance times the sum of the labels that have its category. Label i
    has `categories[offsets[i]:offsets[i + 1]]`. Labels below `floor` neither count nor change.
    """
    cdef int count = offsets.shape[0] - 1, span, label, i, entry, found
    if labels.shape[1] < count or labels.shape[0] != chances.shape[0]:
        raise ValueError("The spans' scores are misshapen.")
    cdef vector[float] shares = vector[float](categories.shape[0])
    cdef vector[int32_t] likely = vector[int32_t](count)
    cdef float gain
    with nogil:
        for span in range(labels.shape[0]):
            found = 0
            for label in range(count):
                if labels[span, label] >= floor:
                    likely[found] = label
                    found += 1
                    for entry in range(offsets[label], offsets[label + 1]):
                        shares[categories[entry]] += labels[span, label]
            for i in range(found):
                gain = 0
                for entry in range(offsets[likely[i]], offsets[likely[i] + 1]):
                    gain += chances[span] * shares[categories[entry]] - 0.5
                labels[span, likely[i]] *= quick_exp(weight * gain)
            for i in range(found):
                for entry in range(offsets[likely[i]], offsets[likely[i] + 1]):
                    shares[categories[entry]] = 0
