from libc.stdint cimport int32_t


# The columns of `words`. Those from PHRASE to TRACE hold labels of the tree.
cpdef enum:
    WORD, SHAPE, TAG, RELATION, KIND
    PHRASE  # the word's parent
    TOP, ABOVE  # the largest phrase that the word heads, and its parent
    BEFORE, AFTER  # the siblings of TOP
    COMPLEMENT  # the sibling after the word itself
    TRACE  # the empty phrase whose antecedent is TOP
    CHILDREN  # the kinds of its UD dependents
    COLUMNS

# The columns of `links`, which hold other words, or -1. The first guide that there is, by the tree
# or by the arcs, gives those from GRANDPARENT on.
cpdef enum:
    SELF, TREE_HEAD, ARC_HEAD, UD_HEAD, TRACE_HEAD, PREVIOUS, NEXT
    GRANDPARENT, LEFT_SIBLING, LEFT_CHILD, RIGHT_CHILD, LAST_CHILD
    RUN_END  # the next sibling, or the last of those that follow the word without a gap
    NAME_START  # the first word of the name that the word is in, or else that its head ends
    FIRST_CHILD  # the links before this one are the candidate heads
    LINKS

# The bits of KIND, and of a label's `kind`.
cpdef enum Kind:
    SUBJECT = 1
    OBJECT = 2
    CASE = 4
    COPULA = 8
    MARKER = 16
    AUXILIARY = 32
    PASSIVE = 64
    NAME_PART = 128
    CONJUNCT = 256
    OF_CLAUSE = 512  # it modifies a whole clause, and so its copula
    COORDINATOR = 1024
    PUNCTUATION = 2048
    VERB = 4096
    GERUND = 8192
    PREPOSITION = 16384
    POSSESSIVE = 32768
    BE = 65536
    PROPER_NOUN = 131072
    MOVED = 262144  # a trace whose antecedent may depend on the word that governs the trace
    MODIFIER = 524288  # a phrase that must depend on the head of its parent, if that is a SITE
    SITE = 1048576
    EXISTENTIAL = 2097152
    OPEN = 4194304  # a phrase in a SITE that may be split, as UD splits the clause in "let me know"
    MAIN_VERB = 8388608  # a form of *be* that may not yield to its predicate

cpdef enum:
    UNKNOWN, NOTHING  # the first two numbers of every vocabulary
