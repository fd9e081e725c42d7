"""Counts of outcomes in hashed contexts, smoothed by Witten and Bell's (1991) weights."""
from cpython.mem cimport PyMem_RawFree
from libc.stdint cimport uint64_t


cdef extern from "Python.h":
    void* PyMem_RawCalloc(size_t, size_t)


cdef class Counts:
    """A context seen c times with d distinct outcomes gets the weight c / (c + smoothing * d)."""

    def __cinit__(self, double smoothing):
        self.smoothing, self.shift = smoothing, 64
        self.reserve(16)

    def __dealloc__(self):
        PyMem_RawFree(self.cells)

    cdef Cell* find(self, uint64_t key) noexcept nogil:
        """The key's cell, or the empty one where it would go."""
        cdef Py_ssize_t place = key >> self.shift
        while self.cells[place].key and self.cells[place].key != key:
            place = (place + 1) & (self.size - 1)
        return &self.cells[place]

    cdef int reserve(self, Py_ssize_t more) except -1:
        cdef Cell* old = self.cells
        cdef Py_ssize_t place, old_size = self.size
        cdef int shift = self.shift
        if 2 * (self.used + more) <= self.size:
            return 0
        while (<Py_ssize_t>1 << (64 - shift)) < 2 * (self.used + more):
            shift -= 1
        cdef Cell* cells = <Cell*>PyMem_RawCalloc(<size_t>1 << (64 - shift), sizeof(Cell))
        if not cells:
            raise MemoryError
        self.cells, self.shift, self.size = cells, shift, <Py_ssize_t>1 << (64 - shift)
        for place in range(old_size):
            if old[place].key:
                self.find(old[place].key)[0] = old[place]
        PyMem_RawFree(old)
        return 0

    cdef void count(self, const uint64_t* contexts, int levels, uint64_t outcome,
                    float weight) noexcept nogil:
        """It needs two reserved cells for each level."""
        cdef Cell* context
        cdef Cell* event
        cdef int level
        for level in range(levels):
            context = self.find(contexts[level])
            self.used += not context.key
            context.key = contexts[level]
            context.total += weight
            event = self.find(joined(context.key, outcome))
            if not event.key:
                event.key = joined(context.key, outcome)
                context.kinds += weight
                self.used += 1
            event.total += weight

    cdef double backed_off(self, const Cell* context, uint64_t outcome,
                           double lower) noexcept nogil:
        if not context.key:
            return lower
        cdef double rest = self.smoothing * context.kinds
        cdef double seen = self.find(joined(context.key, outcome)).total
        return (seen + rest * lower) / (context.total + rest)

    cdef double smoothed(self, const uint64_t* contexts, int levels, uint64_t outcome,
                         double base) noexcept nogil:
        """The narrowest context comes first."""
        cdef int level
        for level in range(levels - 1, -1, -1):
            base = self.backed_off(self.find(contexts[level]), outcome, base)
        return base
