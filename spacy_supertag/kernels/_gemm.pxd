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
