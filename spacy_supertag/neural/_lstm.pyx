"""The recurrence of an LSTM."""
from libc.stdint cimport int8_t, int32_t
from libc.string cimport memcpy

from ..kernels._gemm cimport Buffer, Int8Weights

import numpy as np


cdef extern from "activations.h" nogil:
    void lstm_cell(float*, const float*, float*, float*, int)

cdef int BLOCK_ROWS = 32


def int8_lstm(Int8Weights reading not None, const float[::1] bias, Int8Weights recurrent not None,
              const float[:, ::1] x, const int32_t[::1] rows, const int32_t[:, ::1] steps,
              float[:, :] hidden):
    """One direction of an LSTM, a few words at a time, so that their gates stay in the cache.

    rows: None, or for each word the row of `x` that holds its product with `reading` already.
    steps: for each, its first word, the one past its last, the first word of the step before, and
        how many sentences that step had too.
    """
    cdef int size = recurrent.packed.inputs, step, top, height, carried, row, sentence
    if (
        not len(bias) == reading.packed.outputs == recurrent.packed.outputs == 4 * size
        or hidden.shape[1] != size or x.shape[1] != (reading.packed.inputs if rows is None else 4 * size)
    ):
        raise ValueError("The widths of an LSTM do not agree.")
    cdef float[:, ::1] gates = np.empty((BLOCK_ROWS, 4 * size), np.float32)
    widest = np.diff(np.asarray(steps)[:, :2]).max(initial=0)
    # Steps take turns to read one half of the cells and to write the other.
    cdef float[:, :, ::1] cells = np.zeros((2, widest, size), np.float32)
    cdef bint has_rows = rows is not None
    cdef Buffer first = reading.new_scratch(), second = recurrent.new_scratch()
    cdef int8_t* scratch = first.data
    cdef int8_t* recurrent_scratch = second.data
    if True:
        with nogil:
            for step in range(steps.shape[0]):
                top = steps[step, 0]
                while top < steps[step, 1]:
                    height, sentence = min(BLOCK_ROWS, steps[step, 1] - top), top - steps[step, 0]
                    if has_rows:
                        for row in range(height):
                            memcpy(&gates[row, 0], &x[rows[top + row], 0], gates.strides[0])
                    else:
                        reading.gemm(&x[top, 0], x.strides[0], height, &bias[0], &gates[0, 0],
                                        gates.strides[0], scratch)
                    carried = min(height, steps[step, 3] - sentence)
                    if carried > 0:
                        recurrent.gemm(&hidden[steps[step, 2] + sentence, 0], hidden.strides[0],
                                          carried, NULL, &gates[0, 0], gates.strides[0],
                                          recurrent_scratch)
                    for row in range(height):
                        lstm_cell(&gates[row, 0], &cells[step % 2, sentence + row, 0],
                                  &cells[1 - step % 2, sentence + row, 0], &hidden[top + row, 0],
                                  size)
                    top += height
