"""Matrix products. `products.py` packs the operands."""
from libc.stdint cimport int8_t, int32_t, uint32_t, uintptr_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy as np


cdef extern from "int8_product.h" nogil:
    int BLOCK_ROWS
    int best_level()
    float quantize_row(const float*, int, int8_t*)
    void weight_squares(const int8_t*, int, int, int32_t*)
    void c_int8_product "int8_product"(
        int, const float*, Py_ssize_t, int, int, const int8_t*, const int32_t*, const float*,
        int, const float*, float*, Py_ssize_t, int8_t*)

cdef extern from "activations.h" nogil:
    void lstm_cell(float*, const float*, float*, float*, int)

cdef extern from "bf16_product.h" nogil:
    void c_bf16_pack "bf16_pack"(const float*, int, int, Py_ssize_t, Py_ssize_t, int, uint32_t*)
    void c_bf16_product "bf16_product"(
        const uint32_t*, const uint32_t*, int, int, int, const float*, float*, Py_ssize_t)


cdef const float* first_or_null(const float[::1] values) noexcept:
    if values is None:
        return NULL
    return &values[0]


def supported_level():
    """The widest instructions that this CPU has: 0 none, 1 AVX2, 2 AVX-512 VNNI, 3 AMX."""
    return best_level()


def address(const unsigned char[::1] buffer):
    return <uintptr_t>&buffer[0]


def quantize_rows(const float[:, :] x, int8_t[:, ::1] out, float[::1] steps):
    """Round each row of `x` into `out`, and write the worth of one step to `steps`."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(x.shape[0]):
            steps[row] = quantize_row(&x[row, 0], x.shape[1], &out[row, 0])


def avx2_squares(const int8_t[:, ::1] padded, int32_t[::1] squares):
    """Fill in what AVX2 has for `offsets`. Only a CPU with AVX2 may call this."""
    if padded.size:
        weight_squares(&padded[0, 0], padded.shape[0], padded.shape[1], &squares[0])


cdef class Int8Weights:
    """A packed matrix. `steps` has a value for each output."""
    cdef int level
    cdef int inputs
    cdef const int8_t[::1] packed
    cdef const int32_t[::1] offsets
    cdef const float[::1] steps

    def __init__(self, int level, int inputs, packed, offsets, steps):
        self.level, self.inputs = level, inputs
        self.packed, self.offsets, self.steps = packed, offsets, steps

    cdef void* new_scratch(self) except NULL:
        cdef void* scratch = calloc(2 * BLOCK_ROWS + 1, (self.inputs + 63) // 64 * 64)
        if scratch == NULL:
            raise MemoryError
        return scratch

    cdef void product(self, const float* x, Py_ssize_t x_stride, int rows, const float* bias,
                      float* out, Py_ssize_t out_stride, void* scratch) noexcept nogil:
        c_int8_product(
            self.level, x, x_stride // 4, rows, self.inputs, &self.packed[0], &self.offsets[0],
            &self.steps[0], self.steps.shape[0], bias, out, out_stride // 4,
            <int8_t*>((<uintptr_t>scratch + 63) // 64 * 64))

    def multiply(self, const float[:, :] x, const float[::1] bias, float[:, :] out):
        """Set `out` to `x @ weights + bias`, or add the product to it if `bias` is None."""
        cdef const float* bias_data = first_or_null(bias)
        cdef void* scratch = self.new_scratch()
        with nogil:
            self.product(&x[0, 0], x.strides[0], x.shape[0], bias_data, &out[0, 0], out.strides[0],
                         scratch)
        free(scratch)


def int8_lstm(Int8Weights reading not None, const float[::1] bias, Int8Weights recurrent not None,
              const float[:, ::1] x, const int32_t[::1] rows, const int32_t[:, ::1] steps,
              float[:, :] hidden):
    """One direction of an LSTM, a few words at a time, so that their gates stay in the cache.

    rows: None, or for each word the row of `x` that holds its product with `reading` already.
    steps: for each, its first word, the one past its last, the first word of the step before, and
        how many sentences that step had too.
    """
    cdef int size = recurrent.inputs, step, top, height, carried, row, sentence
    if (
        not len(bias) == len(reading.steps) == len(recurrent.steps) == 4 * size
        or hidden.shape[1] != size or x.shape[1] != (reading.inputs if rows is None else 4 * size)
    ):
        raise ValueError("The widths of an LSTM do not agree.")
    cdef float[:, ::1] gates = np.empty((BLOCK_ROWS, 4 * size), np.float32)
    widest = np.diff(np.asarray(steps)[:, :2]).max(initial=0)
    # Steps take turns to read one half of the cells and to write the other.
    cdef float[:, :, ::1] cells = np.zeros((2, widest, size), np.float32)
    cdef bint has_rows = rows is not None
    cdef void* scratch = reading.new_scratch()
    cdef void* recurrent_scratch = NULL
    try:
        recurrent_scratch = recurrent.new_scratch()
        with nogil:
            for step in range(steps.shape[0]):
                top = steps[step, 0]
                while top < steps[step, 1]:
                    height, sentence = min(BLOCK_ROWS, steps[step, 1] - top), top - steps[step, 0]
                    if has_rows:
                        for row in range(height):
                            memcpy(&gates[row, 0], &x[rows[top + row], 0], gates.strides[0])
                    else:
                        reading.product(&x[top, 0], x.strides[0], height, &bias[0], &gates[0, 0],
                                        gates.strides[0], scratch)
                    carried = min(height, steps[step, 3] - sentence)
                    if carried > 0:
                        recurrent.product(&hidden[steps[step, 2] + sentence, 0], hidden.strides[0],
                                          carried, NULL, &gates[0, 0], gates.strides[0],
                                          recurrent_scratch)
                    for row in range(height):
                        lstm_cell(&gates[row, 0], &cells[step % 2, sentence + row, 0],
                                  &cells[1 - step % 2, sentence + row, 0], &hidden[top + row, 0],
                                  size)
                    top += height
    finally:
        free(scratch)
        free(recurrent_scratch)


def bf16_pack(const float[:, :] lines, bint is_right, uint32_t[::1] packed):
    """Pack the rows of a left operand, or the columns of a right one, into tiles."""
    with nogil:
        c_bf16_pack(&lines[0, 0], lines.shape[0], lines.shape[1], lines.strides[0] // 4,
                    lines.strides[1] // 4, is_right, &packed[0])


def bf16_product(const uint32_t[::1] left, const uint32_t[::1] right, int depth,
                 const float[::1] bias, float[:, :] out):
    """Like `Int8Weights.multiply`, for two packed operands."""
    cdef const float* bias_data = first_or_null(bias)
    with nogil:
        c_bf16_product(&left[0], &right[0], out.shape[0], out.shape[1], depth, bias_data,
                       &out[0, 0], out.strides[0] // 4)
