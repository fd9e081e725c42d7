"""Matrix products (GEMM). `gemm.py` checks the operands' shapes. Strides count floats."""
cimport cython
from libc.stdint cimport int8_t, int32_t, uint32_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

import numpy as np


cdef extern from "gemm.h" nogil:
    int PANEL
    bint c_can_run "can_run"(int)
    int whole_blocks(int)
    float quantize_row(const float*, int, int8_t*)
    void pack_rows(const float*, Py_ssize_t, int, int, int8_t*, float*, int8_t*)
    void pack_columns(const float*, Py_ssize_t, int, int, int8_t*, float*, float*)
    void prepare_panels(const Packed*)
    void round_block(const Packed*, const float*, Py_ssize_t, int, int8_t*)
    void multiply_block(const Packed*, const int8_t*, const float*, float*, Py_ssize_t)
    size_t gemm_scratch_bytes(int)
    void int8_gemm(const Packed*, const float*, Py_ssize_t, int, const float*, float*, Py_ssize_t,
                   int8_t*)
    void c_bf16_pack "bf16_pack"(const float*, int, int, Py_ssize_t, Py_ssize_t, int, uint32_t*)
    void c_bf16_gemm "bf16_gemm"(
        const uint32_t*, const uint32_t*, int, int, int, const float*, float*, Py_ssize_t)

cdef extern from "gradient.h" nogil:
    size_t gradient_scratch_bytes(int, int)
    void c_integer_weight_gradient "integer_weight_gradient"(
        int, const float*, Py_ssize_t, const float*, Py_ssize_t, int, int, int, float*, float*,
        int8_t*)


cdef const float* first_or_null(const float[::1] values) noexcept:
    if values is None:
        return NULL
    return &values[0]


def can_run(int level):
    """Whether this build and this CPU have the instructions of a level."""
    return c_can_run(level)


def address(const unsigned char[::1] buffer):
    return <uintptr_t>&buffer[0]


def quantize_rows(const float[:, :] x, int8_t[:, ::1] out, float[::1] steps):
    """Round each row of `x` into `out`, and write the worth of one step to `steps`."""
    cdef Py_ssize_t row
    with nogil:
        for row in range(x.shape[0]):
            steps[row] = quantize_row(&x[row, 0], x.shape[1], &out[row, 0])


cdef class Buffer:
    """Memory that begins on a cache line."""

    def __cinit__(self, size_t size, bint is_zeroed=False):
        self.allocation = malloc(size + 64)
        if self.allocation == NULL:
            raise MemoryError
        self.data = <int8_t*>((<uintptr_t>self.allocation + 63) // 64 * 64)
        if is_zeroed:
            memset(self.data, 0, size)

    def __dealloc__(self):
        free(self.allocation)

    @staticmethod
    cdef Buffer for_gemm(int inputs):
        """Scratch for `Int8Weights.gemm` with up to this many inputs. Threads cannot share it."""
        return Buffer(gemm_scratch_bytes(inputs))


cdef class Int8Weights:
    """A matrix of shape (outputs, inputs), rounded and packed. One of its strides is a float."""

    def __cinit__(self, const float[:, :] weights, int level):
        cdef int outputs = weights.shape[0], inputs = weights.shape[1]
        cdef size_t wide = whole_blocks(outputs), depth = whole_blocks(inputs)
        cdef Buffer scratch = Buffer(max(PANEL * depth, 8 * wide), True)
        cdef Packed* packed = &self.packed
        self.memory = Buffer(wide * (depth + 8))
        packed.level, packed.inputs, packed.outputs = level, inputs, outputs
        packed.bytes = self.memory.data
        packed.offsets = <int32_t*>(packed.bytes + wide * depth)
        packed.steps = <float*>(packed.offsets + wide)
        if not outputs or not inputs:
            raise ValueError("A layer needs inputs and outputs.")
        with nogil:
            if weights.strides[1] == 4 or inputs == 1:
                pack_rows(&weights[0, 0], weights.strides[0] // 4, outputs, inputs, packed.bytes,
                          packed.steps, scratch.data)
            else:
                pack_columns(&weights[0, 0], weights.strides[1] // 4, outputs, inputs,
                             packed.bytes, packed.steps, <float*>scratch.data)
            prepare_panels(packed)

    cdef void gemm(self, const float* x, Py_ssize_t x_stride, int rows, const float* bias,
                   float* out, Py_ssize_t out_stride, int8_t* scratch) noexcept nogil:
        int8_gemm(&self.packed, x, x_stride, rows, bias, out, out_stride, scratch)

    def multiply(self, const float[:, :] x, const float[::1] bias, float[:, :] out):
        """Set `out` to `x @ weights.T + bias`, or add the product to it if `bias` is None."""
        cdef const float* bias_data = first_or_null(bias)
        cdef Buffer scratch = Buffer.for_gemm(self.packed.inputs)
        with nogil:
            self.gemm(&x[0, 0], x.strides[0] // 4, x.shape[0], bias_data, &out[0, 0],
                      out.strides[0] // 4, scratch.data)


@cython.final
cdef class Dense:
    """An affine layer, ready to predict. Compiled networks are made of these."""

    def __cinit__(self, Int8Weights weights not None, const float[::1] bias not None):
        self.weights, self.bias = weights, bias
        self.inputs, self.outputs = weights.packed.inputs, weights.packed.outputs
        self.rounded_bytes = gemm_scratch_bytes(self.inputs)
        if bias.shape[0] != self.outputs:
            raise ValueError("The widths of a layer's weights and its bias do not agree.")

    cdef int check(self, Py_ssize_t width) except -1:
        if width != self.inputs:
            raise ValueError(f"A layer from {self.inputs} to {self.outputs} values got {width}. "
                             "Check that the widths in the config agree.")
        return 0

    cdef void apply(self, const float* x, Py_ssize_t x_stride, int rows, float* out,
                    int8_t* scratch) noexcept nogil:
        """Set `out`, (rows, outputs). `scratch` is from `Buffer.for_gemm`."""
        self.weights.gemm(x, x_stride, rows, &self.bias[0], out, self.outputs, scratch)

    cdef void round(self, const float* x, int rows, int8_t* rounded) noexcept nogil:
        """The first half of `apply`, for up to BLOCK_ROWS rows."""
        round_block(&self.weights.packed, x, self.inputs, rows, rounded)

    cdef void apply_to_rounded(self, const int8_t* rounded, float* out) noexcept nogil:
        multiply_block(&self.weights.packed, rounded, &self.bias[0], out, self.outputs)

    def predict(self, x):
        """`x @ weights.T + bias`, for `x` of shape (rows, inputs)."""
        cdef const float[:, ::1] rows = np.ascontiguousarray(x)
        self.check(rows.shape[1])
        result = np.empty((rows.shape[0], self.outputs), np.float32)
        cdef float[:, ::1] out = result
        cdef Buffer scratch = Buffer.for_gemm(self.inputs)
        if rows.shape[0]:
            with nogil:
                self.apply(&rows[0, 0], self.inputs, rows.shape[0], &out[0, 0], scratch.data)
        return result


def integer_weight_gradient(const float[:, :] d, const float[:, :] x, float[:, ::1] d_weights,
                            float[::1] d_bias, int level):
    """Add `d.T @ x` to `d_weights`, and the sum of `d` to `d_bias`, if any, on AVX2 or VNNI."""
    cdef float* bias_data = <float*>first_or_null(d_bias)
    cdef Buffer scratch = Buffer(gradient_scratch_bytes(d.shape[1], x.shape[1]))
    with nogil:
        c_integer_weight_gradient(
            level, &d[0, 0], d.strides[0] // 4, &x[0, 0], x.strides[0] // 4, d.shape[0], d.shape[1],
            x.shape[1], &d_weights[0, 0], bias_data, scratch.data)


def bf16_pack(const float[:, :] lines, bint is_right, uint32_t[::1] packed):
    """Pack the rows of a left operand, or the columns of a right one, into tiles."""
    with nogil:
        c_bf16_pack(&lines[0, 0], lines.shape[0], lines.shape[1], lines.strides[0] // 4,
                    lines.strides[1] // 4, is_right, &packed[0])


def bf16_gemm(const uint32_t[::1] left, const uint32_t[::1] right, int depth,
              const float[::1] bias, float[:, :] out):
    """Like `Int8Weights.multiply`, for two packed operands."""
    cdef const float* bias_data = first_or_null(bias)
    with nogil:
        c_bf16_gemm(&left[0], &right[0], out.shape[0], out.shape[1], depth, bias_data,
                    &out[0, 0], out.strides[0] // 4)
