# distutils: language = c++
"""Finding one's way in flat trees by their words. A node is its row, and -1 is none.

Nodes without words are passed over. This runs on every parsed sentence, so it is compiled.
"""
cimport cython
from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from ..treebank._flat cimport (
    ADVP,
    BRACKET,
    CC,
    CONJP,
    FW,
    HYPH,
    IN,
    NML,
    NOUN,
    NP,
    NX,
    PP,
    PRN,
    PRT,
    PUNCTUATION,
    QP,
    RP,
    SINV,
    SQ,
    SUBJECT,
    TO,
    UCP,
    VBG,
    VBN,
    VERB,
    VP,
    WHPP,
    LabelTable,
    Node,
    S,
    outranks,
)

from .readings import Phrase


cdef enum:
    UNKNOWN = -2

cdef struct Place:
    int category, traits, start, end, root, parent, first_child, last_child, sibling, head


cdef inline bint is_nominal(int category) noexcept:
    return category in (NP, NML, QP, NX)


@cython.final
cdef class Layout:
    """The first word has the number `first`. `extents` gets the flat phrase of each head noun.

    `left_lengths` and `left_odds` are those of `SpanScores`, if a scorer gave any.
    """

    cdef dict extents
    cdef const uint8_t[:, ::1] head_ranks
    cdef vector[int32_t] leaves
    cdef vector[Place] places
    cdef int first
    cdef const int32_t[:, ::1] left_lengths
    cdef const float[:, ::1] left_odds

    def __init__(self, trees, int first, dict extents, left_lengths=None, left_odds=None):
        if left_lengths is not None and left_lengths.shape != left_odds.shape:
            raise ValueError("Each length needs its odds.")
        self.left_lengths, self.left_odds = left_lengths, left_odds
        cdef LabelTable table = trees.labels
        cdef const int32_t[:, ::1] rows = trees.nodes
        cdef const Node* nodes = table.checked(rows)
        cdef int i, parent, root = 0
        self.first, self.extents, self.head_ranks = first, extents, table.head_ranks
        self.places.resize(rows.shape[0])
        for i in range(rows.shape[0]):
            parent = nodes[i].parent
            root = i if parent < 0 else root
            self.places[i] = Place(
                table.labels[nodes[i].label].category, table.labels[nodes[i].label].traits,
                first + nodes[i].start, first + nodes[i].end, root, parent, -1, -1, -1, UNKNOWN)
            if nodes[i].start == nodes[i].end:
                continue
            if parent >= 0:
                if self.places[parent].first_child < 0:
                    self.places[parent].first_child = i
                else:
                    self.places[self.places[parent].last_child].sibling = i
                self.places[parent].last_child = i
            if nodes[i].past == i + 1:
                self.leaves.push_back(i)

    cdef Place* at(self, int node) except NULL:
        if not 0 <= node < <int>self.places.size():
            raise IndexError(f"There is no node {node}.")
        return &self.places[node]

    cdef inline int category(self, int node) noexcept:
        return self.places[node].category

    def bounds(self, int node):
        return self.at(node).start, self.at(node).end

    def parent(self, int node):
        return self.at(node).parent

    cpdef int leaf(self, int word) except -2:
        word -= self.first
        return self.leaves[word] if 0 <= word < <int>self.leaves.size() else -1

    cpdef list children(self, int node):
        cdef list found = []
        node = self.at(node).first_child
        while node >= 0:
            found.append(node)
            node = self.places[node].sibling
        return found

    cdef int leaf_before(self, int node) except -2:
        """The word before a node, if its tree has one."""
        cdef int leaf = self.leaf(self.places[node].start - 1)
        return leaf if leaf >= 0 and self.places[leaf].root == self.places[node].root else -1

    cdef int content_child(self, int node, int without) noexcept:
        cdef int category = self.category(node), child = self.places[node].first_child
        cdef int count = 0, first = -1, last = -1, verb_phrase = -1, head = -1, best = 256, rank
        while child >= 0:
            if child != without:
                first, last, count = first if count else child, child, count + 1
                if verb_phrase < 0 and self.category(child) == VP:
                    verb_phrase = child
                rank = self.head_ranks[category, self.category(child)]
                if outranks(rank, best):
                    head, best = child, rank
            child = self.places[child].sibling
        if count < 2:
            return first
        if category in (VP, SQ, SINV, S) and verb_phrase >= 0:
            return verb_phrase
        if category == VP and self.places[first].traits & VERB:
            return first
        if category in (PP, WHPP) or category == NP and self.places[last].traits & NOUN:
            return last
        return first if category == NP and count == 2 and self.category(last) == PP else head

    cpdef int head(self, int node, int without=-1) except -2:
        """The content word that heads `node`: the main verb, and not its auxiliary."""
        cdef int child, start = -1, top = node
        if without < 0 and self.at(node).head != UNKNOWN:
            return self.places[node].head
        while self.at(node).first_child >= 0:
            child = self.content_child(node, without)
            if child < 0:
                return -1
            if start < 0 and is_nominal(self.category(node)) and self.category(child) != NP:
                start = self.places[node].start
            node = child
        if start >= 0:
            self.extents[self.places[node].start] = range(start, self.places[node].end)
        if without < 0:
            self.places[top].head = self.places[node].start
        return self.places[node].start

    cpdef int head_from(self, int start, int past) except -2:
        """The head of the phrase that a PP at `past` would modify, if that began at `start`."""
        cdef int word, node = self.leaf(start)
        if node < 0:
            return -1
        cdef int parent = self.places[node].parent
        while parent >= 0 and self.places[parent].start == start:
            if self.places[parent].end > past:
                word = self.head(parent) if self.places[node].first_child < 0 else past
                return word if word < past else self.head(node)
            node, parent = parent, self.places[parent].parent
        return self.head(node)

    cdef int site_before(self, int phrase) except -2:
        """The noun whose flat phrase ends before a PP, or the verb that does but for adverbs."""
        cdef int head, node = self.leaf_before(phrase)
        cdef int parent = self.places[node].parent if node >= 0 else -1
        if parent < 0:
            return -1
        if is_nominal(self.category(parent)) and not self.places[node].traits & PUNCTUATION:
            while parent >= 0 and self.category(parent) != NP:
                parent = self.places[parent].parent
            head = self.head(parent) if parent >= 0 else -1
            return head if head < self.places[phrase].start else -1
        while self.category(parent) in (ADVP, PRT):
            node = self.leaf_before(parent)
            if node < 0:
                return -1
            parent = self.places[node].parent
        return self.places[node].start if self.places[node].traits & VERB else -1

    cpdef int outermost(self, int node) except -2:
        """A PP, or the PPs and brackets around it."""
        cdef int parent = self.at(node).parent
        while parent >= 0 and self.category(parent) in (PP, WHPP, PRN, UCP):
            node, parent = parent, self.places[parent].parent
        return node

    cpdef dict edges(self, int word):
        """Where the phrase that a PP at `word` joins may start, with the log-odds of each."""
        cdef int i
        if self.left_lengths is None or not 0 <= word < self.left_lengths.shape[0]:
            return {}
        return {word - self.left_lengths[word, i]: self.left_odds[word, i]
                for i in range(self.left_lengths.shape[1]) if self.left_lengths[word, i]}

    cdef phrase(self, int node):
        """None if the PP has no preposition or no object."""
        cdef int first = -1, last = -1, child = self.places[node].first_child, rival
        while child >= 0:
            if self.category(child) in (IN, TO, VBG, VBN, RP, FW):
                last = self.places[child].start
                first = last if first < 0 else first
            elif first >= 0:
                break
            child = self.places[child].sibling
        if (child < 0 or self.places[child].traits & (PUNCTUATION | BRACKET)
                or self.category(child) in (PP, WHPP, PRN, CC, CONJP, HYPH)):
            return None
        cdef int inside = self.head(child), outer = self.outermost(node)
        cdef int start = self.places[outer].start, parent = self.places[outer].parent
        if start == first - 1 and self.category(self.leaf(start)) == IN:
            first = start
        cdef int head = -1 if parent < 0 else self.head(parent, outer)
        cdef dict rivals = {}
        if start == first > head >= 0:
            for edge, score in self.edges(first).items():
                rival = self.head_from(edge, first)
                if rival >= 0:
                    rivals.setdefault(rival, score)
        return tuple.__new__(Phrase, (
            first, last, inside, first if head < 0 else head, self.site_before(outer), rivals))

    def phrases(self):
        cdef list found = []
        cdef int node
        for node in range(<int>self.places.size()):
            if self.category(node) in (PP, WHPP) and (phrase := self.phrase(node)):
                found.append(phrase)
        return found

    def add_roles(self, dict verbs, dict particles, set subjects):
        """Fill in these fields of a `Reading`."""
        cdef int node, verb, category
        cdef Place* own
        for node in range(<int>self.places.size()):
            own, category = &self.places[node], self.category(node)
            if own.parent < 0 or own.start == own.end or category not in (NP, PRT):
                continue
            verb = self.places[own.parent].first_child
            if category == NP and own.traits & SUBJECT:
                subjects.add(self.head(node))
            elif self.category(own.parent) == VP and self.places[verb].traits & VERB:
                if category == NP:
                    verbs[self.head(node)] = self.places[verb].start
                else:
                    particles[self.places[verb].start] = self.head(node)
