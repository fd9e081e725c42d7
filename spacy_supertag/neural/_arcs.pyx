"""A score for every arc: a product of its two words' vectors, and one value for its length.

A modifier's row is longer than a head's by a value for each of `DISTANCES` classes. A root has only
the value of its class. The scores lie as `dependency._first_order` takes them.
"""
from libc.stdint cimport int32_t
from libc.string cimport memcpy

import numpy as np


cdef extern from "arcs.h" nogil:
    void dot_rows(const float*, const float*, int, int, int, float*)
    void rectify(const float*, float*, int)
    void add_scaled(float*, const float*, float, int)

DISTANCES = 19


cdef inline int distance_class(int distance) noexcept nogil:
    cdef int size = distance if distance > 0 else -distance
    size = size if size < 6 else 6 + (size > 8) + (size > 13) + (size > 22)
    return 2 * size - (distance > 0)


cdef Py_ssize_t arc_count(const float[:, ::1] heads, const float[:, ::1] modifiers,
                          const int32_t[::1] lengths) except -1:
    cdef Py_ssize_t i, words = 0, arcs = 0, shortest = 1
    for i in range(lengths.shape[0]):
        words, arcs = words + lengths[i], arcs + <Py_ssize_t>lengths[i] * lengths[i]
        shortest = min(shortest, lengths[i])
    if (
        heads.shape[1] % 16 or modifiers.shape[1] != heads.shape[1] + DISTANCES
        or not heads.shape[0] == modifiers.shape[0] == words or shortest < 1
    ):
        raise ValueError("The vectors do not fit the sentences.")
    return arcs


def roles(const float[:, ::1] scores):
    """Each word as a head and as a modifier, both rectified, and as either end of a relation."""
    cdef Py_ssize_t row, count = scores.shape[0], width = scores.shape[1] // 4
    result = tuple([np.empty((count, size * width), np.float32) for size in (1, 1, 2)])
    cdef float[:, ::1] heads = result[0], modifiers = result[1], ends = result[2]
    with nogil:
        for row in range(count if width else 0):
            rectify(&scores[row, 0], &heads[row, 0], width)
            rectify(&scores[row, width], &modifiers[row, 0], width)
            memcpy(&ends[row, 0], &scores[row, 2 * width], 8 * width)
    return result


def arc_scores(const float[:, ::1] heads, const float[:, ::1] modifiers,
               const int32_t[::1] lengths):
    result = np.empty(arc_count(heads, modifiers, lengths), np.float32)
    cdef float[::1] scores = result
    cdef int i, n, head, word, first = 0, width = heads.shape[1]
    cdef Py_ssize_t row = 0
    with nogil:
        for i in range(lengths.shape[0]):
            n = lengths[i]
            for head in range(n):
                dot_rows(&heads[first + head, 0], &modifiers[first, 0], modifiers.shape[1], n,
                         width, &scores[row])
                scores[row + head] = 0
                for word in range(n):
                    scores[row + word] += modifiers[first + word,
                                                    width + distance_class(head - word)]
                row += n
            first += n
    return result


def arc_gradient(const float[:, ::1] heads, const float[:, ::1] modifiers,
                 const int32_t[::1] lengths, const float[::1] d_scores):
    """The gradients of `heads` and `modifiers`."""
    if d_scores.shape[0] != arc_count(heads, modifiers, lengths):
        raise ValueError("There must be a gradient for each arc.")
    result = np.zeros_like(heads), np.zeros_like(modifiers)
    cdef float[:, ::1] d_heads = result[0], d_modifiers = result[1]
    cdef int i, head, word, first = 0, width = heads.shape[1]
    cdef Py_ssize_t place = 0
    cdef float gradient
    with nogil:
        for i in range(lengths.shape[0]):
            for head in range(first, first + lengths[i]):
                for word in range(first, first + lengths[i]):
                    gradient, place = d_scores[place], place + 1
                    if -1e-7 < gradient < 1e-7:  # most are, and denormal numbers are slow
                        continue
                    d_modifiers[word, width + distance_class(head - word)] += gradient
                    if head != word:
                        add_scaled(&d_heads[head, 0], &modifiers[word, 0], gradient, width)
                        add_scaled(&d_modifiers[word, 0], &heads[head, 0], gradient, width)
            first += lengths[i]
    return result
