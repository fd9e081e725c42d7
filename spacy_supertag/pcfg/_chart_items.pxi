# What a chart holds.


# A group of chains, and the item that they may start from.
cdef struct Ascent:
    int32_t group
    int32_t bottom

# Neighbouring rules with the same children, and what their weights are multiplied by.
cdef struct Run:
    int32_t first
    int32_t past
    int32_t left
    int32_t right
    double factor

# A rule of a run whose symbol suits the cell.
cdef struct Offer:
    int32_t rule
    int32_t run

# One way to make an item. A top item: a chain, and the bottom item in `left`. A bottom item: a
# binary rule and two top items, or WORD and the word's lattice entry in `left`.
cdef struct Edge:
    int32_t rule
    int32_t left
    int32_t right

cdef struct Item:
    int32_t symbol
    int32_t cell
    double value
    Edge best

# An item while its edges are visited, beside its symbol's prior.
cdef struct Made:
    double value
    double prior
    Edge best

cdef struct Cell:
    int32_t first
    int32_t last
    int32_t span  # its row in the outside scores, or -1
    int32_t bottoms  # items from here to `tops` are bottoms, and from there to `end` tops
    int32_t tops
    int32_t end
    double bottom_scale
    double top_factor  # what the tops were multiplied by, to bring the largest to 1
    double scale

# An edge that the outside pass found likely. It is laid out as a row of `Chart.likely_edges`.
cdef struct Likely:
    int32_t item
    Edge edge
    int32_t first
    int32_t last

# The two recurrences, `join` and `climb`, are written once. These say what is done with an edge.
cdef struct Best:
    char unused
cdef struct Total:
    char unused
cdef struct Backward:
    double floor  # an edge with a lower posterior passes nothing down
    bint keeps_edges

ctypedef fused Pass:
    Best
    Total
    Backward

ctypedef fused Semiring:
    Best
    Total

cdef enum:
    WORD = -1
    NONE = -1
    STEPS_OF_A_SEARCH = 16
