"""The biaffine scorer's arcs (Dozat and Manning 2017): a product of two words' vectors for each.

A modifier's row is longer than a head's by a value for each of `DISTANCES` classes. A root has only
the value of its class. The scores lie as `dependency._first_order` takes them.
"""
cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from ..kernels._gemm cimport ROWS_AT_ONCE, Buffer, Dense, longest_of, next_chunk

import numpy as np

from ..kernels.cpu import best_level


cdef extern from "arcs.h" nogil:
    int distance_class(int)
    size_t square_scratch_floats(int, int)
    void score_square(int, const float*, int, const float*, int, int, int, float*, float*)
    void rectify(float*, int)
    void add_scaled(float*, const float*, float, int)

cdef extern from "activations.h" nogil:
    void softmax_row(float*, int)
    void relu_of_sum(const float*, const float*, float*, int)

cdef extern from "dependency/squares.h" nogil:
    void log_softmax_columns(float*, int, float*, float*)

DISTANCES = 19


@cython.final
cdef class ArcHeads:
    """The layers of an arc scorer, ready to predict. See `arc_scorer.py`."""
    cdef Dense roles, modifiers, labels, tags
    cdef Py_ssize_t width, hidden

    def __cinit__(self, Dense roles not None, Dense modifiers not None, Dense labels not None,
                  Dense tags not None):
        self.roles, self.modifiers, self.labels, self.tags = roles, modifiers, labels, tags
        self.width, self.hidden = roles.inputs, modifiers.inputs
        if self.hidden % 16 or (roles.outputs, modifiers.outputs, labels.inputs, tags.inputs) != (
                4 * self.hidden, self.hidden + DISTANCES, self.hidden, self.width):
            raise ValueError("The widths of an arc scorer do not agree.")

    def score(self, const float[:, ::1] vectors, const int32_t[::1] lengths):
        """The tags' scores (words, tags), the arcs' log-probabilities, and each word as either
        end of a relation (words, 2 * hidden). A few sentences at a time stay in the cache.
        """
        cdef Py_ssize_t words = vectors.shape[0], hidden = self.hidden, i, size = 0
        cdef Py_ssize_t longest = longest_of(lengths, words), wide = self.modifiers.outputs
        self.roles.check(vectors.shape[1])
        for i in range(lengths.shape[0]):
            size += <Py_ssize_t>lengths[i] * lengths[i]
        found = (np.empty((words, self.tags.outputs), np.float32), np.empty(size, np.float32),
                 np.empty((words, 2 * hidden), np.float32))
        cdef float[:, ::1] tags = found[0], ends = found[2]
        cdef float[::1] arcs = found[1]
        cdef Py_ssize_t most = max(longest, <Py_ssize_t>ROWS_AT_ONCE)
        cdef Buffer floats = Buffer(4 * (
            square_scratch_floats(longest, hidden) + most * (4 * hidden + wide)))
        cdef Buffer scratch = Buffer.for_gemm(max(self.width, hidden))
        cdef float* square = <float*>floats.data
        cdef float* roles = square + square_scratch_floats(longest, hidden)
        cdef float* modifiers = roles + most * 4 * hidden
        cdef Py_ssize_t sentence = 0, past, word = 0, rows, place = 0
        cdef int n, level = self.roles.weights.packed.level
        with nogil:
            while sentence < lengths.shape[0]:
                past, rows = next_chunk(lengths, sentence), 0
                for i in range(sentence, past):
                    rows += lengths[i]
                self.tags.apply(&vectors[word, 0], self.width, rows, &tags[word, 0], scratch.data)
                self.roles.apply(&vectors[word, 0], self.width, rows, roles, scratch.data)
                for i in range(rows):
                    rectify(roles + i * 4 * hidden, 2 * hidden)
                    memcpy(&ends[word + i, 0], roles + (4 * i + 2) * hidden, 8 * hidden)
                self.modifiers.apply(roles + hidden, 4 * hidden, rows, modifiers, scratch.data)
                rows = 0
                for i in range(sentence, past):
                    n = lengths[i]
                    score_square(level, roles + rows * 4 * hidden, 4 * hidden,
                                 modifiers + rows * wide, wide, n, hidden, square, &arcs[place])
                    log_softmax_columns(&arcs[place], n, square, square + n)
                    rows, place = rows + n, place + <Py_ssize_t>n * n
                word, sentence = word + rows, past
        return found

    def relations(self, const float[:, ::1] ends, const int32_t[::1] heads):
        """The probabilities (words, relations), given the `ends` from `score` and the heads."""
        cdef Py_ssize_t word, row, rows, top = 0, words = heads.shape[0], hidden = self.hidden
        if (ends.shape[0], ends.shape[1]) != (words, 2 * hidden):
            raise ValueError("The heads do not fit the words.")
        for word in range(words):
            if not 0 <= heads[word] < words:
                raise IndexError(f"There is no head {heads[word]}.")
        result = np.empty((words, self.labels.outputs), np.float32)
        cdef float[:, ::1] out = result
        cdef Buffer pairs = Buffer(4 * ROWS_AT_ONCE * hidden), scratch = Buffer.for_gemm(hidden)
        with nogil:
            while top < words:
                rows = min(words - top, <Py_ssize_t>ROWS_AT_ONCE)
                for row in range(rows):
                    relu_of_sum(&ends[heads[top + row], 0], &ends[top + row, hidden],
                                <float*>pairs.data + row * hidden, hidden)
                self.labels.apply(<float*>pairs.data, hidden, rows, &out[top, 0], scratch.data)
                for word in range(top, top + rows):
                    softmax_row(&out[word, 0], self.labels.outputs)
                top += rows
        return result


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


def arc_scores(const float[:, ::1] heads, const float[:, ::1] modifiers,
               const int32_t[::1] lengths):
    """For training. heads: (words, hidden). modifiers: (words, hidden + DISTANCES)."""
    result = np.empty(arc_count(heads, modifiers, lengths), np.float32)
    cdef float[::1] scores = result
    cdef int i, first = 0, width = heads.shape[1], level = best_level()
    cdef Buffer scratch = Buffer(
        4 * square_scratch_floats(longest_of(lengths, heads.shape[0]), width))
    cdef Py_ssize_t place = 0
    with nogil:
        for i in range(lengths.shape[0]):
            score_square(level, &heads[first, 0], width, &modifiers[first, 0], modifiers.shape[1],
                         lengths[i], width, <float*>scratch.data, &scores[place])
            first, place = first + lengths[i], place + <Py_ssize_t>lengths[i] * lengths[i]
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
