"""Prediction with a stack of bidirectional LSTMs, in one call without the GIL.

Sentences of about the same length go through all the layers together, in time order: every
sentence's first word, longest sentence first, then the second. So each step is one GEMM, and a
group's states stay in the cache.
"""
from libc.stdint cimport int8_t, int32_t
from libc.string cimport memcpy, memset

from ..kernels._gemm cimport Buffer, Int8Weights

import numpy as np


cdef extern from "activations.h" nogil:
    void lstm_cell(float*, const float*, float*, float*, int)

cdef enum:
    GROUP = 30  # sentences
    GROUP_WORDS = 1500  # a group ends once it has this many
    GATE_ROWS = 32


cdef struct Group:
    int steps
    int32_t* bounds  # the first row of each step, and the one past the last
    float* gates
    float* cells  # steps take turns to read one half and to write the other
    int8_t* scratch


cdef class Direction:
    """The weights that read a layer's input one way."""
    cdef Int8Weights reading, recurrent
    cdef const float[::1] bias
    cdef int inputs, size

    def __cinit__(self, Int8Weights reading not None, Int8Weights recurrent not None,
                  const float[::1] bias not None):
        self.reading, self.recurrent, self.bias = reading, recurrent, bias
        self.inputs, self.size = reading.packed.inputs, recurrent.packed.inputs
        if not bias.shape[0] == reading.packed.outputs == recurrent.packed.outputs == 4 * self.size:
            raise ValueError("The widths of an LSTM do not agree.")

    cdef void run(self, Group* group, int way, const float* x, float* hidden) noexcept nogil:
        """`way` is 1 or -1. The rows of `hidden` have room for both directions."""
        cdef Py_ssize_t size = self.size, row, top = 0, past = 0, first, height, carried = 0
        cdef int step = 0 if way > 0 else group.steps - 1, far
        cdef const int32_t* bounds = group.bounds
        cdef float* gates
        memset(group.cells, 0, 2 * GROUP * size * sizeof(float))
        while 0 <= step < group.steps:
            first, height = bounds[step], bounds[step + 1] - bounds[step]
            if not top <= first < past:
                # The input does not wait for the state, so short steps share one product.
                far = step
                while 0 <= far < group.steps and (
                    bounds[max(step, far) + 1] - bounds[min(step, far)] <= GATE_ROWS
                ):
                    top, past = bounds[min(step, far)], bounds[max(step, far) + 1]
                    far += way
                self.reading.gemm(x + top * self.inputs, 4 * self.inputs, past - top,
                                  &self.bias[0], group.gates, 16 * size, group.scratch)
            gates = group.gates + (first - top) * 4 * size
            if carried:
                self.recurrent.gemm(hidden + bounds[step - way] * 2 * size, 8 * size,
                                    min(carried, height), NULL, gates, 16 * size, group.scratch)
            for row in range(height):
                lstm_cell(gates + row * 4 * size, group.cells + (step % 2 * GROUP + row) * size,
                          group.cells + ((1 - step % 2) * GROUP + row) * size,
                          hidden + (first + row) * 2 * size, size)
            carried = height
            step += way


cdef int schedule(Group* group, int32_t* order, const int32_t* starts, const int32_t* lengths,
                  const Py_ssize_t* ranked, int count) noexcept nogil:
    """Put the word of each row in `order`, and return the number of rows."""
    cdef int step, sentence, rows = 0
    group.steps = lengths[ranked[0]]
    group.bounds[0] = 0
    for step in range(group.steps):
        while lengths[ranked[count - 1]] <= step:
            count -= 1
        for sentence in range(count):
            order[rows + sentence] = starts[ranked[sentence]] + step
        rows += count
        group.bounds[step + 1] = rows
    return rows


def predict(list directions not None, const float[:, ::1] x, const int32_t[::1] lengths):
    """directions: forward and backward, for one layer after another."""
    cdef Py_ssize_t count = lengths.shape[0], words = 0, i, row, rows, done = 0, taken
    cdef Py_ssize_t inputs = x.shape[1], width = inputs, widest = inputs
    cdef Direction forward, backward
    for i in range(0, len(directions), 2):
        forward, backward = directions[i], directions[i + 1]
        if not forward.inputs == backward.inputs == width or forward.size != backward.size:
            raise ValueError("The widths of an LSTM do not agree.")
        width = 2 * forward.size
        widest = max(widest, width)
    cdef Buffer offsets = Buffer(4 * count)
    cdef int32_t* starts = <int32_t*>offsets.data
    for i in range(count):
        if lengths[i] < 0:
            raise ValueError("A sentence's length is negative.")
        starts[i] = words
        words += lengths[i]
    if words != x.shape[0]:
        raise ValueError(f"The sentences have {words} words, not {x.shape[0]}.")
    result = np.empty((words, width), np.float32)
    if not words:
        return result
    cdef float[:, ::1] out = result
    cdef const Py_ssize_t[::1] ranked = np.negative(lengths).argsort(kind="stable")
    cdef Py_ssize_t most = min(words, GROUP_WORDS + lengths[ranked[0]])
    cdef Buffer states = Buffer(4 * 2 * most * widest), places = Buffer(4 * (2 * most + 1))
    cdef Buffer gates = Buffer(4 * (2 * GATE_ROWS + GROUP) * widest)
    cdef Buffer scratch = Buffer.for_gemm(widest)
    cdef int32_t* order = <int32_t*>places.data
    cdef Group group = Group(0, order + most, <float*>gates.data,
                             <float*>gates.data + 2 * GATE_ROWS * widest, scratch.data)
    cdef float* below = <float*>states.data
    cdef float* above = below + most * widest
    while done < count and lengths[ranked[done]]:
        taken = rows = 0
        while taken < min(GROUP, count - done) and rows < GROUP_WORDS:
            rows += lengths[ranked[done + taken]]
            taken += 1
        schedule(&group, order, starts, &lengths[0], &ranked[done], taken)
        for row in range(rows):
            memcpy(below + row * inputs, &x[order[row], 0], 4 * inputs)
        for i in range(0, len(directions), 2):
            forward, backward = directions[i], directions[i + 1]
            with nogil:
                forward.run(&group, 1, below, above)
                backward.run(&group, -1, below, above + forward.size)
            below, above = above, below
        for row in range(rows):
            memcpy(&out[order[row], 0], below + row * width, 4 * width)
        done += taken
    return result
