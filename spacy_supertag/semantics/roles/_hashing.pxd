from libc.stdint cimport uint32_t


cdef inline uint32_t mix(uint32_t a, uint32_t b) noexcept nogil:
    a = (a ^ (a >> 15) ^ b * <uint32_t>0x9E3779B1) * <uint32_t>0x85EBCA6B
    return (a ^ (a >> 13)) + 1


cdef inline uint32_t mix3(uint32_t a, uint32_t b, uint32_t c) noexcept nogil:
    return mix(mix(a, b), c)
