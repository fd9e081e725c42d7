"""A Walsh-Hadamard rotation of each row, which is its own inverse. See `rounding.py`."""

import numpy as np


cdef extern from "mixing.h" nogil:
    void mix_row(const float*, const float*, const float*, float*, int)


def mixed(const float[:, ::1] x, const float[::1] mean, const float[::1] scales):
    """The rotation of `(x - mean) * scales`."""
    cdef Py_ssize_t row, size = x.shape[1]
    if not mean.shape[0] == size == scales.shape[0]:
        raise ValueError("There must be a mean and a scale for each column.")
    result = np.empty((x.shape[0], size), np.float32)
    cdef float[:, ::1] out = result
    with nogil:
        for row in range(x.shape[0]):
            mix_row(&x[row, 0], &mean[0], &scales[0], &out[row, 0], size)
    return result
