"""Attention, layer normalisation, GELU and dropout. Widths are multiples of 16."""
from libc.math cimport fabsf
from libc.stdint cimport int32_t, uint32_t

from .attention cimport Head, attend_head, attend_head_gradient, padded

import numpy as np

from ..kernels.cpu import best_level


cdef extern from "bert.h" nogil:
    void dropout_row(float*, int, uint32_t, float)
    float norm_row(float*, const float*, const float*, const float*, float*, int)
    void norm_row_gradient(float*, const float*, float, const float*, float*, float*, int)
    void gelu_row(const float*, float*, int)
    void gelu_row_gradient(const float*, float*, int)


cdef require(bint is_met):
    if not is_met:
        raise ValueError("The sizes of a transformer's arrays do not agree.")


cdef bint alike(const float[:, ::1] a, const float[:, ::1] b) noexcept:
    return a.shape[0] == b.shape[0] and a.shape[1] == b.shape[1]


def dropout(float[:, ::1] x, float rate, uint32_t seed):
    """In place. The same seed drops the same places."""
    cdef Py_ssize_t row
    if rate:
        with nogil:
            for row in range(x.shape[0]):
                dropout_row(&x[row, 0], x.shape[1], seed + row * x.shape[1], rate)


def add_and_norm(float[:, ::1] x, const float[:, ::1] residual, const float[::1] gain,
                 const float[::1] bias):
    """The layer norm of `x + residual`, and each row's inverse deviation.

    `x` is left as the standardised sum, for the gradient.
    """
    cdef Py_ssize_t row, size = x.shape[1]
    require(alike(x, residual) and gain.shape[0] == size == bias.shape[0] and size % 16 == 0)
    result, inverses = np.empty((x.shape[0], size), np.float32), np.empty(x.shape[0], np.float32)
    cdef float[:, ::1] out = result
    cdef float[::1] inverse = inverses
    with nogil:
        for row in range(x.shape[0]):
            inverse[row] = norm_row(&x[row, 0], &residual[row, 0], &gain[0], &bias[0],
                                    &out[row, 0], size)
    return result, inverses


def norm_gradient(float[:, ::1] d, const float[:, ::1] standard, const float[::1] inverse,
                  const float[::1] gain, float[::1] d_gain, float[::1] d_bias):
    """Turn the output's gradient `d` into that of the sum, and add to `d_gain` and `d_bias`."""
    cdef Py_ssize_t row, size = d.shape[1]
    require(alike(d, standard) and inverse.shape[0] == d.shape[0] and size % 16 == 0)
    require(gain.shape[0] == d_gain.shape[0] == d_bias.shape[0] == size)
    with nogil:
        for row in range(d.shape[0]):
            norm_row_gradient(&d[row, 0], &standard[row, 0], inverse[row], &gain[0], &d_gain[0],
                              &d_bias[0], size)


def gelu(const float[:, ::1] x, float[:, ::1] out):
    """`out` may be `x`."""
    cdef Py_ssize_t row
    require(alike(x, out))
    with nogil:
        for row in range(x.shape[0]):
            gelu_row(&x[row, 0], &out[row, 0], x.shape[1])


def gelu_gradient(const float[:, ::1] x, float[:, ::1] d):
    """Turn the output's gradient `d` into that of `x`."""
    cdef Py_ssize_t row
    require(alike(x, d))
    with nogil:
        for row in range(x.shape[0]):
            gelu_row_gradient(&x[row, 0], &d[row, 0], x.shape[1])


cdef float[:, ::1] prepare(Head* head, const float[:, ::1] qkv, const int32_t[::1] lengths,
                           int heads):
    """Check the sizes, and return the scratch space that `head` now points into."""
    sizes = np.asarray(lengths)
    require(heads > 0 and qkv.shape[1] > 0 and qkv.shape[1] % (3 * 16 * heads) == 0)
    require(sizes.sum() == qkv.shape[0] and sizes.min(initial=1) > 0)
    head.level = best_level()
    head.width = qkv.shape[1] // 3
    head.head_width = head.width // heads
    cdef Py_ssize_t wide = padded(sizes.max(initial=1))
    cdef float[:, ::1] scratch = np.empty((3, wide * max(wide, head.head_width)), np.float32)
    head.transposed, head.weights = &scratch[0, 0], &scratch[1, 0]
    return scratch


def attention(const float[:, ::1] qkv, const int32_t[::1] lengths, int heads):
    """Multi-head self-attention (Vaswani et al. 2017) within each run of `lengths` rows.

    qkv: each row's queries, keys and values, side by side.
    """
    cdef Head head
    cdef Py_ssize_t window, number, column, first = 0
    _scratch = prepare(&head, qkv, lengths, heads)
    result = np.empty((qkv.shape[0], head.width), np.float32)
    cdef float[:, ::1] out = result
    with nogil:
        for window in range(lengths.shape[0]):
            head.n = lengths[window]
            for number in range(heads):
                column = number * head.head_width
                head.qkv = &qkv[first, column]
                attend_head(head, &out[first, column])
            first += head.n
    return result


def attention_gradient(const float[:, ::1] qkv, const int32_t[::1] lengths, int heads,
                       const float[:, ::1] d_out):
    """The gradient of `qkv`."""
    cdef Head head
    cdef Py_ssize_t window, number, column, first = 0
    cdef float[:, ::1] scratch = prepare(&head, qkv, lengths, heads)
    require(d_out.shape[0] == qkv.shape[0] and d_out.shape[1] == head.width)
    result = np.empty((qkv.shape[0], qkv.shape[1]), np.float32)
    cdef float[:, ::1] d_qkv = result
    with nogil:
        for window in range(lengths.shape[0]):
            head.n = lengths[window]
            for number in range(heads):
                column = number * head.head_width
                head.qkv = &qkv[first, column]
                attend_head_gradient(head, &d_out[first, column], &scratch[2, 0],
                                     &d_qkv[first, column])
            first += head.n
    return result


SOFTSIGN_LIMIT = 3.0


def softsign(float[:, ::1] x):
    """Bound `x` in place. Unlike NumPy's tanh, this has the same bits on every CPU."""
    cdef Py_ssize_t row, column
    cdef float limit = SOFTSIGN_LIMIT
    with nogil:
        for row in range(x.shape[0]):
            for column in range(x.shape[1]):
                x[row, column] *= limit / (limit + fabsf(x[row, column]))
