from libc.stdint cimport uint32_t, uint64_t

from ._counts cimport Counts


cdef enum:
    RIGHT, LEFT


# The rows of `elementary.encoded`. A key says what may attach where.
cdef struct Header:
    uint32_t shape, tag, key, mark, size  # size is twice the sites, and one more if auxiliary


cdef struct Site:
    uint32_t own, kind, adjunct, argument, side


cdef struct Entry:  # a word with one of its trees
    const Header* tree
    const Site* sites
    int site_count, position
    uint32_t word
    double emission


cdef Entry* read_entries(bytes trees, const uint32_t[::1] words, const double[::1] emissions,
                         unsigned char[::1] memory) except NULL


cdef class Attachments(Counts):
    cdef double attach(self, const Entry* head, int site, uint32_t key, uint32_t previous,
                       const Entry* child, float weight) noexcept nogil
    cdef double event(self, const uint64_t* contexts, int levels, uint64_t outcome, double base,
                      float weight) noexcept nogil
