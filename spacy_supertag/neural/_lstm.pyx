"""Prediction with stacked bidirectional LSTMs (Graves and Schmidhuber 2005), without the GIL.

Sentences of about the same length go through all the layers together, in time order: every
sentence's first word, longest sentence first, then the second. So each step is one GEMM, and a
group's states stay in the cache.
"""
cimport cython
from libc.stdint cimport int8_t, int32_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from ..kernels._gemm cimport Buffer, Dense, Int8Weights

import numpy as np


cdef extern from "activations.h" nogil:
    void lstm_cell(float*, const float*, float*, float*, int)

cdef enum:
    GROUP = 30  # sentences
    GROUP_WORDS = 1500  # a group ends once it has this many
    GATE_ROWS = 32


cdef struct Sentence:
    int32_t length, start

cdef struct Group:
    int steps
    int32_t* bounds  # the first row of each step, and the one past the last
    int32_t* words  # of each row
    const float** known  # each row's gates in the first layer, or NULL if they must be computed
    int32_t* computed  # how many rows before each one have NULL there
    float* gates  # twice GATE_ROWS
    float* cells  # steps take turns to read one half and to write the other
    int8_t* scratch


@cython.final
cdef class Direction:
    """The weights that read a layer's input one way. Both give the four gates' inputs."""
    cdef Dense reading
    cdef Int8Weights recurrent
    cdef Py_ssize_t inputs, size

    def __cinit__(self, Dense reading not None, Int8Weights recurrent not None):
        self.reading, self.recurrent = reading, recurrent
        self.inputs, self.size = reading.inputs, recurrent.packed.inputs
        if not reading.outputs == recurrent.packed.outputs == 4 * self.size:
            raise ValueError("The widths of an LSTM do not agree.")

    cdef void look_up(self, Group* group, int way, const float* x, int top,
                      int past) noexcept nogil:
        """The first layer's gates for some rows. `x` has only the rows that are not known."""
        cdef Py_ssize_t row, width = 4 * self.size, first = group.computed[top]
        cdef float* fresh = group.gates + GATE_ROWS * width
        self.reading.apply(x + first * self.inputs, self.inputs, group.computed[past] - first,
                           fresh, group.scratch)
        for row in range(top, past):
            memcpy(group.gates + (row - top) * width,
                   group.known[row] + (way < 0) * width if group.known[row]
                   else fresh + (group.computed[row] - first) * width, 4 * width)

    cdef void run(self, Group* group, int way, bint looks_up, const float* x,
                  float* hidden) noexcept nogil:
        """`way` is 1 or -1. The rows of `hidden` have room for both directions."""
        cdef Py_ssize_t size = self.size, row, top = 0, past = 0, first, height, carried = 0
        cdef int step = 0 if way > 0 else group.steps - 1, far
        cdef const int32_t* bounds = group.bounds
        cdef float* gates
        memset(group.cells, 0, 2 * bounds[1] * size * sizeof(float))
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
                if looks_up:
                    self.look_up(group, way, x, top, past)
                else:
                    self.reading.apply(x + top * self.inputs, self.inputs, past - top, group.gates,
                                       group.scratch)
            gates = group.gates + (first - top) * 4 * size
            if carried:
                self.recurrent.gemm(hidden + bounds[step - way] * 2 * size, 2 * size,
                                    min(carried, height), NULL, gates, 4 * size, group.scratch)
            for row in range(height):
                lstm_cell(gates + row * 4 * size, group.cells + (2 * row + step % 2) * size,
                          group.cells + (2 * row + 1 - step % 2) * size,
                          hidden + (first + row) * 2 * size, size)
            carried = height
            step += way


cdef int longest_first(const void* one, const void* other) noexcept nogil:
    return (<const Sentence*>other).length - (<const Sentence*>one).length


cdef int schedule(Group* group, const Sentence* sentences, int left) noexcept nogil:
    """Make a group of the first of these sentences, and return how many it took."""
    cdef int step, i, rows = 0, taken = 0
    while taken < min(<int>GROUP, left) and rows < GROUP_WORDS:
        rows, taken = rows + sentences[taken].length, taken + 1
    group.steps = sentences[0].length
    group.bounds[0] = rows = 0
    for step in range(group.steps):
        for i in range(taken):
            if sentences[i].length > step:
                group.words[rows], rows = sentences[i].start + step, rows + 1
        group.bounds[step + 1] = rows
    return taken


@cython.final
cdef class Stack:
    """directions: forward and backward, for one layer after another."""
    cdef list directions
    cdef void** layers  # the same, for code without the GIL
    cdef Buffer memory
    cdef Py_ssize_t depth, inputs, outputs, widest

    def __cinit__(self, list directions not None):
        cdef Direction forward = directions[0], backward
        self.directions, self.depth = list(directions), len(directions) // 2
        self.memory = Buffer(len(directions) * sizeof(void*))
        self.layers = <void**>self.memory.data
        self.inputs = self.outputs = self.widest = forward.inputs
        for i in range(0, len(directions), 2):
            forward, backward = directions[i], directions[i + 1]
            if not (forward.inputs == backward.inputs == self.outputs
                    and forward.size == backward.size):
                raise ValueError("The widths of an LSTM do not agree.")
            self.layers[i], self.layers[i + 1] = <void*>forward, <void*>backward
            self.outputs = 2 * forward.size
            self.widest = max(self.widest, self.outputs)

    def first_gates(self, x):
        """What the first layer makes of each row of `x` before it adds its state, both ways."""
        return np.hstack([(<Direction>one).reading.predict(x) for one in self.directions[:2]])

    def predict(self, const float[:, ::1] x, const int32_t[::1] lengths,
                const float[:, ::1] known=None, const int32_t[::1] places=None):
        """The last layer's states, (words, outputs), for sentences of these lengths.

        x: (words, inputs). With `places`, it has only the words whose place is -1.
        known: rows of `first_gates`, for words that need not be multiplied again.
        places: (words,). Each word's row of `known`, or -1.
        """
        cdef Py_ssize_t count = lengths.shape[0], words = 0, longest = 0, i, unknown = 0
        cdef Buffer order = Buffer(count * sizeof(Sentence))
        cdef Sentence* sentences = <Sentence*>order.data
        for i in range(count):
            if lengths[i] < 0:
                raise ValueError("A sentence's length is negative.")
            sentences[i] = Sentence(lengths[i], words)
            words, longest = words + lengths[i], max(longest, lengths[i])
        cdef bint looks_up = places is not None
        if looks_up and (places.shape[0] != words or known is None
                         or known.shape[1] != 8 * (<Direction>self.layers[0]).size):
            raise ValueError("The known words do not fit the sentences.")
        cdef Buffer by_word = Buffer(4 * words)
        cdef int32_t* rows_of_x = <int32_t*>by_word.data
        for i in range(words):
            if looks_up and places[i] >= known.shape[0]:
                raise IndexError(f"There is no known word {places[i]}.")
            rows_of_x[i] = unknown
            unknown += not looks_up or places[i] < 0
        if (unknown, self.inputs) != (x.shape[0], x.shape[1]):
            raise ValueError(f"An LSTM needs {unknown} rows of {self.inputs} values, and got "
                             f"{x.shape[0]} of {x.shape[1]}.")
        result = np.empty((words, self.outputs), np.float32)
        cdef float[:, ::1] out = result
        cdef Py_ssize_t most = min(words, GROUP_WORDS + longest) + 1, row, word, done = 0
        cdef Buffer states = Buffer(4 * 2 * most * self.widest), rows = Buffer(20 * most)
        cdef Buffer gates = Buffer(4 * (4 * GATE_ROWS + GROUP) * self.widest)
        cdef Buffer scratch = Buffer.for_gemm(self.widest)
        cdef int32_t* numbers = <int32_t*>(rows.data + 8 * most)
        cdef Group group = Group(
            0, numbers, numbers + most, <const float**>rows.data, numbers + 2 * most,
            <float*>gates.data, <float*>gates.data + 4 * GATE_ROWS * self.widest, scratch.data)
        cdef float* below = <float*>states.data
        cdef float* above = below + most * self.widest
        with nogil:
            qsort(sentences, count, sizeof(Sentence), longest_first)
            while done < count and sentences[done].length:
                done += schedule(&group, sentences + done, count - done)
                group.computed[0] = unknown = 0
                for row in range(group.bounds[group.steps]):
                    word, group.known[row] = group.words[row], NULL
                    if looks_up and places[word] >= 0:
                        group.known[row] = &known[places[word], 0]
                    else:
                        memcpy(below + unknown * self.inputs, &x[rows_of_x[word], 0],
                               4 * self.inputs)
                        unknown += 1
                    group.computed[row + 1] = unknown
                for i in range(self.depth):
                    (<Direction>self.layers[2 * i]).run(&group, 1, looks_up and not i, below, above)
                    (<Direction>self.layers[2 * i + 1]).run(
                        &group, -1, looks_up and not i, below,
                        above + (<Direction>self.layers[2 * i]).size)
                    below, above = above, below
                for row in range(group.bounds[group.steps]):
                    memcpy(&out[group.words[row], 0], below + row * self.outputs, 4 * self.outputs)
        return result
