from libc.stdint cimport uint64_t


cdef struct Cell:
    uint64_t key
    float total, kinds  # for a context, `kinds` counts its distinct outcomes


cdef inline uint64_t joined(uint64_t key, uint64_t value) noexcept nogil:
    key = (key ^ key >> 32 ^ value) * 0x9E3779B97F4A7C15ULL
    return (key ^ key >> 29) * 0xD6E8FEB86659FD93ULL | 1


cdef class Counts:
    cdef Cell* cells
    cdef Py_ssize_t size, used
    cdef int shift
    cdef double smoothing

    cdef Cell* find(self, uint64_t key) noexcept nogil
    cdef int reserve(self, Py_ssize_t more) except -1
    cdef void count(self, const uint64_t* contexts, int levels, uint64_t outcome,
                    float weight) noexcept nogil
    cdef double backed_off(self, const Cell* context, uint64_t outcome, double lower) noexcept nogil
    cdef double smoothed(self, const uint64_t* contexts, int levels, uint64_t outcome,
                         double base) noexcept nogil
