"""The role scorer's two networks, ready to predict. `role_scorer.py` trains the same in NumPy."""
cimport cython
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from ..kernels._gemm cimport BLOCK_ROWS, ROWS_AT_ONCE, Buffer, Dense
from ._rows cimport check_rows

import numpy as np


cdef extern from "roles.h" nogil:
    int BLOCK, LANES
    void sum_rounded_rows(const uint32_t*, const float*, int, const int32_t*, int, float, float*)
    void prefetch_rows(const uint32_t*, size_t, const int32_t*, int)
    void first_layer(float*, const float*, const float*, const float*, const float*, int)
    void add_rectified(float*, const float*, int)
    float rectified_dot(const float*, const float*, int)

cdef extern from "activations.h" nogil:
    void add_row(float*, const float*, int)


@cython.final
cdef class Embeddings:
    """A table as `quantize` rounds it. Its rows are read at random, so its size sets the speed."""
    cdef Buffer memory
    cdef const uint32_t* words  # in blocks, as `roles.h` describes them
    cdef const float[::1] steps
    cdef float gain
    cdef Py_ssize_t size, width, stride

    def __cinit__(self, integers, const float[::1] steps, float gain):
        self.steps, self.gain, (self.size, self.width) = steps, gain, integers.shape
        if steps.shape[0] != self.size or not integers.size:
            raise ValueError("A table has one or more rows, and a step for each.")
        blocks = np.pad(integers, ((0, 0), (0, -integers.shape[1] % BLOCK))).reshape(-1, 4, LANES)
        cdef uint32_t[::1] words = blocks.swapaxes(1, 2).ravel().view("<u4").astype(np.uint32)
        self.memory, self.stride = Buffer(words.nbytes), words.shape[0] // self.size
        self.words = <uint32_t*>memcpy(self.memory.data, &words[0], words.nbytes)

    cdef void sum(self, const int32_t[:, ::1] ids, Py_ssize_t i, float* out) noexcept nogil:
        """Set `out` to the sum of the rows `ids[i]`, times the gain."""
        if i + 1 < ids.shape[0]:
            prefetch_rows(self.words, self.stride, &ids[i + 1, 0], ids.shape[1])
        sum_rounded_rows(self.words, &self.steps[0], self.width, &ids[i, 0], ids.shape[1],
                         self.gain, out)


cdef check_ids(const int32_t[:] ids, Py_ssize_t size):
    cdef Py_ssize_t i
    for i in range(ids.shape[0]):
        if not 0 <= ids[i] < size:
            raise IndexError(f"Row {ids[i]} is not in a table of {size}.")


cdef float[:, ::1] of_predicates(Dense layer, Embeddings table, const float[:, ::1] vectors,
                                 const int32_t[:, :] words, const int32_t[:, ::1] features,
                                 const int32_t[:] owners):
    """For each predicate: a layer over its words' vectors, side by side, plus its features.

    Only the rows that `owners` names are set. Equal ones should lie together.
    """
    cdef Py_ssize_t i, k, row, rows = 0, width = vectors.shape[1]
    layer.check(words.shape[1] * width)
    check_ids(owners, words.shape[0])
    check_rows(words, vectors.shape[0])
    check_rows(features, table.size)
    if features.shape[0] != words.shape[0] or table.width != layer.outputs:
        raise ValueError("The predicates' features do not fit.")
    cdef float[:, ::1] out = np.empty((words.shape[0], layer.outputs), np.float32)
    cdef Buffer scratch = Buffer.for_gemm(layer.inputs)
    cdef Buffer memory = Buffer(sizeof(float) * BLOCK_ROWS * (layer.inputs + layer.outputs))
    cdef float* inputs = <float*>memory.data
    cdef float* outputs = inputs + BLOCK_ROWS * layer.inputs
    cdef int32_t[BLOCK_ROWS] block
    with nogil:
        for i in range(owners.shape[0]):
            if not i or owners[i] != owners[i - 1]:
                for k in range(words.shape[1]):
                    memcpy(inputs + rows * layer.inputs + k * width,
                           &vectors[words[owners[i], k], 0], sizeof(float) * width)
                block[rows], rows = owners[i], rows + 1
            if rows == BLOCK_ROWS or rows and i + 1 == owners.shape[0]:
                layer.apply(inputs, layer.inputs, rows, outputs, scratch.data)
                for row in range(rows):
                    table.sum(features, block[row], &out[block[row], 0])
                    add_row(&out[block[row], 0], outputs + row * table.width, table.width)
                rows = 0
    return out


@cython.final
cdef class SenseNetwork:
    cdef Dense layer
    cdef Embeddings features
    cdef const float[:, ::1] senses
    cdef const float[::1] weights
    cdef float gain

    def __cinit__(self, Dense layer not None, Embeddings features not None,
                  const float[:, ::1] senses, const float[::1] weights, float gain):
        self.layer, self.features, self.senses = layer, features, senses
        self.weights, self.gain = weights, gain
        if senses.shape[1] != layer.outputs or layer.outputs % 8:
            raise ValueError("The widths of a role scorer do not agree.")

    def score(self, vectors, words, features, const int32_t[:] owners, const int32_t[:] senses,
              const int32_t[:, :] weights):
        """A score for each of the `Options`, whose fields follow `vectors`."""
        cdef float[:, ::1] own = of_predicates(self.layer, self.features, vectors, words, features,
                                               owners)
        cdef Py_ssize_t i, k, count = owners.shape[0]
        check_ids(senses, self.senses.shape[0])
        check_rows(weights, self.weights.shape[0])
        if not count == senses.shape[0] == weights.shape[0]:
            raise ValueError("The options' arrays do not fit each other.")
        result = np.empty(count, np.float32)
        cdef float[::1] scores = result
        cdef float total
        with nogil:
            for i in range(count):
                total = 0
                for k in range(weights.shape[1]):
                    total += self.weights[weights[i, k]]
                scores[i] = self.gain * total + rectified_dot(
                    &own[owners[i], 0], &self.senses[senses[i], 0], own.shape[1])
        return result


@cython.final
cdef class RoleNetwork:
    cdef Dense words, predicate, hidden, roles
    cdef Embeddings features

    def __cinit__(self, Dense words not None, Dense predicate not None, Dense hidden not None,
                  Dense roles not None, Embeddings features not None):
        self.words, self.predicate, self.hidden, self.roles = words, predicate, hidden, roles
        self.features = features
        widths = {predicate.outputs, hidden.inputs, hidden.outputs, roles.inputs}
        if widths != {features.width} or words.outputs != 3 * features.width:
            raise ValueError("The widths of a role scorer do not agree.")

    def score(self, vectors, predicates, const int32_t[:] owners, const int32_t[:, :] words,
              sense_features, const int32_t[:, ::1] features):
        """The outputs for each of the `Candidates`, whose fields follow `vectors`."""
        cdef float[:, ::1] own = of_predicates(self.predicate, self.features, vectors,
                                               predicates, sense_features, owners)
        cdef float[:, ::1] parts = self.words.predict(vectors)
        cdef Py_ssize_t i, start = 0, rows, count = owners.shape[0], width = self.features.width
        check_rows(words, parts.shape[0])
        check_rows(features, self.features.size)
        if not count == words.shape[0] == features.shape[0] or words.shape[1] != 3:
            raise ValueError("The candidates' arrays do not fit each other.")
        result = np.empty((count, self.roles.outputs), np.float32)
        cdef float[:, ::1] outputs = result
        cdef Buffer scratch = Buffer.for_gemm(width)
        cdef Buffer memory = Buffer(sizeof(float) * 2 * ROWS_AT_ONCE * width)
        cdef float* first = <float*>memory.data
        cdef float* second = first + ROWS_AT_ONCE * width
        cdef float* row
        with nogil:
            while start < count:
                rows = min(count - start, <Py_ssize_t>ROWS_AT_ONCE)
                for i in range(start, start + rows):
                    row = first + (i - start) * width
                    self.features.sum(features, i, row)
                    first_layer(row, &parts[words[i, 0], 0], &parts[words[i, 1], width],
                                &parts[words[i, 2], 2 * width], &own[owners[i], 0], width)
                self.hidden.apply(first, width, rows, second, scratch.data)
                add_rectified(first, second, rows * width)
                self.roles.apply(first, width, rows, &outputs[start, 0], scratch.data)
                start += rows
        return result
