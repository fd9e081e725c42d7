from libc.stdint cimport int32_t, uint8_t


# The categories that compiled code asks for by name. `flat.py` numbers the rest after them.
cpdef enum Category:
    OTHER, ADVP, CC, CONJP, FW, HYPH, IN, NML, NP, NX, PP, PRN, PRT, QP, RP, S, SBAR, SINV, SQ, TO
    UCP, VBG, VBN, VP, WHPP

cpdef enum Trait:
    SUBJECT = 1
    PREDICATE = 2
    VERB = 4
    NOUN = 8
    WH_PHRASE = 16
    PUNCTUATION = 32
    BRACKET = 64
    OPENING_QUOTE = 128
    CLOSING_QUOTE = 256
    OBJECT = 512  # a noun phrase that counts in a verb's frame
    COMPLEMENT = 1024

# What a node under `-NONE-` is. Any other node is SPOKEN.
cpdef enum Trace:
    SPOKEN, NULL_ELEMENT, NP_TRACE, WH_TRACE, RIGHT_NODE, EXTRAPOSED, EXPLETIVE

cdef struct Label:
    int32_t category
    int32_t traits
    int32_t trace

# Nodes lie parents first. So the first child is the next node, and a sibling is at `past`.
cdef struct Node:
    int32_t label
    int32_t parent  # -1 for a root
    int32_t past  # the first node that is not in this subtree
    int32_t start  # words, counted through all the trees
    int32_t end
    int32_t index  # of a trace or its antecedent, or 0


cdef class LabelTable:
    cdef const int32_t[:, ::1] rows
    cdef const Label* labels
    cdef const uint8_t[:, ::1] head_ranks
    cdef readonly list names, traces, codes, forms, openings

    cdef const Node* checked(self, const int32_t[:, ::1] nodes) except? NULL


cdef inline bint outranks(int rank, int best) noexcept nogil:
    """Whether a child is a better head than one before it. An odd rank searches from the right."""
    return rank < best or rank == best and rank & 1
