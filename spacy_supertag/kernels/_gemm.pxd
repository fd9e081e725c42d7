from libc.stdint cimport int8_t, int32_t


cdef extern from "packed.h" nogil:
    ctypedef struct Packed:
        int level, inputs, outputs
        int8_t* bytes
        int32_t* offsets
        float* steps


cdef class Buffer:
    cdef void* allocation
    cdef int8_t* data

    @staticmethod
    cdef Buffer for_gemm(int inputs)


cdef class Int8Weights:
    cdef Packed packed
    cdef Buffer memory

    cdef void gemm(self, const float* x, Py_ssize_t x_stride, int rows, const float* bias,
                   float* out, Py_ssize_t out_stride, int8_t* scratch) noexcept nogil


cdef class Dense:
    cdef Int8Weights weights
    cdef const float[::1] bias
    cdef readonly Py_ssize_t inputs, outputs
    cdef Py_ssize_t rounded_bytes

    cdef int check(self, Py_ssize_t width) except -1
    cdef void apply(self, const float* x, Py_ssize_t x_stride, int rows, float* out,
                    int8_t* scratch) noexcept nogil
    cdef void round(self, const float* x, int rows, int8_t* rounded) noexcept nogil
    cdef void apply_to_rounded(self, const int8_t* rounded, float* out) noexcept nogil


cdef enum:
    BLOCK_ROWS = 32  # as in packing.h
    ROWS_AT_ONCE = 96  # whose results stay in the cache until the next layer reads them


cdef inline Py_ssize_t longest_of(const int32_t[::1] lengths, Py_ssize_t words) except -1:
    """The longest of some sentences, which must have this many words in all, and each some."""
    cdef Py_ssize_t i, shortest = 1, longest = 1
    for i in range(lengths.shape[0]):
        words -= lengths[i]
        shortest, longest = min(shortest, lengths[i]), max(longest, lengths[i])
    if words or shortest < 1:
        raise ValueError("The sentence lengths do not add up to the number of words.")
    return longest


cdef inline Py_ssize_t next_chunk(const int32_t[::1] lengths, Py_ssize_t first) noexcept nogil:
    """The sentence past those from `first` that fit ROWS_AT_ONCE, with a row to spare for each."""
    cdef Py_ssize_t past = first + 1, rows = lengths[first] + 1
    while past < lengths.shape[0] and rows + lengths[past] < ROWS_AT_ONCE:
        rows, past = rows + lengths[past] + 1, past + 1
    return past
