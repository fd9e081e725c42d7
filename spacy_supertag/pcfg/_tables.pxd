from libc.stdint cimport int32_t, uint16_t, uint64_t
from libcpp.vector cimport vector


# A rule's `niche` is that of the symbol that it makes.
cdef struct Binary:
    int32_t parent
    int32_t niche
    double weight

cdef struct Chain:
    int32_t top
    int32_t niche
    double weight

# The chains of a group that share their other two labels. They end where the next bundle's begin.
cdef struct Bundle:
    uint16_t labels[2]
    int32_t first

# The bundles with one bottom and one first label. They end where the next group's begin.
cdef struct Group:
    int32_t label
    int32_t first

# Sets of categories, a bit to each: what something may be under and beside, as a left child (0)
# and as a right one (1).
cdef struct Surroundings:
    uint64_t parents[2]
    uint64_t siblings[2]

# A symbol's category and surroundings. Many symbols share one, so their table stays in the cache.
cdef struct Niche:
    uint64_t category
    Surroundings around

# The categories at the two ends of the chains with one first label.
cdef struct Ends:
    uint64_t tops
    uint64_t bottoms
    bint may_be_word  # whether one is empty, and so has a word's own tag at the top


cdef class Tables:
    cdef vector[Binary] binaries
    cdef vector[Chain] chains
    cdef const int32_t[::1] binary_ids, chain_ids
    # The distinct pairs of children: where each left symbol's begin, and each one's first rule.
    cdef int32_t[::1] pairs_from
    cdef int32_t[::1] pair_rights
    cdef int32_t[::1] pair_rules
    cdef vector[Bundle] bundles
    cdef vector[Group] groups
    cdef int32_t[::1] groups_from
    cdef const double[::1] priors
    cdef int start
    cdef int label_columns
    cdef vector[uint64_t] categories  # each symbol's bit
    cdef vector[Ends] label_ends
    cdef vector[Surroundings] as_bottom  # by symbol: those of all the tops that its chains reach
    cdef vector[Niche] niches

    cdef find_surroundings(self, const int32_t[:, :] binaries, const int32_t[:, :] chains)
    cdef int niche(self, dict numbers, uint64_t category, Surroundings around) except -1


cdef inline bint suits(const Surroundings* one, const Surroundings* other) noexcept nogil:
    return (((one.parents[0] & other.parents[0] != 0) & (one.siblings[0] & other.siblings[0] != 0))
            | ((one.parents[1] & other.parents[1] != 0)
               & (one.siblings[1] & other.siblings[1] != 0)))


cdef inline Surroundings of_root() noexcept nogil:
    """The last bit is no category's, and stands for the outside of the sentence."""
    cdef Surroundings own
    own.parents[0] = own.siblings[0] = <uint64_t>1 << 63
    own.parents[1] = own.siblings[1] = 0
    return own
