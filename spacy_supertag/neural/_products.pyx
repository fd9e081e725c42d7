"""Matrix products. `products.py` packs the operands and is the only caller."""
from libc.stdint cimport int8_t, int32_t, uint32_t, uintptr_t
from libc.stdlib cimport calloc, free


cdef extern from "int8_product.h" nogil:
    int BLOCK_ROWS
    int best_level()
    float quantize_row(const float*, int, int8_t*)
    void c_int8_product "int8_product"(
        int, const float*, Py_ssize_t, int, int, const int8_t*, const int32_t*, const float*,
        int, const float*, float*, Py_ssize_t, int8_t*)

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


def int8_product(int level, const float[:, :] x, const int8_t[::1] weights,
                 const int32_t[::1] offsets, const float[::1] steps, const float[::1] bias,
                 float[:, :] out):
    """Set `out` to `x @ weights + bias`, or add the product to it if `bias` is None."""
    cdef const float* bias_data = first_or_null(bias)
    cdef void* scratch = calloc(2 * BLOCK_ROWS + 1, (x.shape[1] + 63) // 64 * 64)
    if scratch == NULL:
        raise MemoryError
    with nogil:
        c_int8_product(
            level, &x[0, 0], x.strides[0] // 4, x.shape[0], x.shape[1], &weights[0], &offsets[0],
            &steps[0], out.shape[1], bias_data, &out[0, 0], out.strides[0] // 4,
            <int8_t*>((<uintptr_t>scratch + 63) // 64 * 64))
    free(scratch)


def bf16_pack(const float[:, :] lines, bint is_right, uint32_t[::1] packed):
    """Pack the rows of a left operand, or the columns of a right one, into tiles."""
    with nogil:
        c_bf16_pack(&lines[0, 0], lines.shape[0], lines.shape[1], lines.strides[0] // 4,
                    lines.strides[1] // 4, is_right, &packed[0])


def bf16_product(const uint32_t[::1] left, const uint32_t[::1] right, int depth,
                 const float[::1] bias, float[:, :] out):
    """Like `int8_product`, for two packed operands."""
    cdef const float* bias_data = first_or_null(bias)
    with nogil:
        c_bf16_product(&left[0], &right[0], out.shape[0], out.shape[1], depth, bias_data,
                       &out[0, 0], out.strides[0] // 4)
