"""Finding one's way in a tree by its words. A node is a number, and -1 is none.

Nodes without words are left out. This runs on every parsed sentence, so it is compiled.
"""
cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from ..treebank.heads import find_head
from ..treebank.labels import PUNCTUATION_TAGS, split_label
from ..treebank.tree import Tree, word_spans


cdef frozenset NOMINAL = frozenset({"NP", "NML", "QP", "NX"})
cdef frozenset TRANSPARENT = frozenset({"PP", "WHPP", "PRN", "UCP"})
cdef dict CATEGORIES = {}
cdef int UNKNOWN = -2


cdef struct Place:
    int start, end, parent, first_child, last_child, sibling, head


cdef str category_of(str label):
    category = CATEGORIES.get(label)
    if category is None:
        if len(CATEGORIES) > 10000:
            CATEGORIES.clear()
        category = CATEGORIES[label] = split_label(label).category
    return category


@cython.final
cdef class Layout:
    """The first word has the number `first`. `extents` gets the flat phrase of each head noun."""

    cdef readonly list nodes, categories
    cdef dict extents
    cdef list leaves
    cdef Place* places
    cdef int first

    def __init__(self, tree, int first, dict extents):
        cdef list spans = word_spans(tree, first)
        cdef int start, end, count = 0, parent = -1
        self.first, self.extents = first, extents
        self.nodes, self.categories, self.leaves = [], [], []
        self.places = <Place*>PyMem_Malloc(len(spans) * sizeof(Place))
        if not self.places:
            raise MemoryError
        for node, start, end in spans:
            if start == end:
                continue
            while parent >= 0 and self.places[parent].end <= start:
                parent = self.places[parent].parent
            self.places[count] = Place(start, end, parent, -1, -1, -1, UNKNOWN)
            if parent >= 0:
                if self.places[parent].first_child < 0:
                    self.places[parent].first_child = count
                else:
                    self.places[self.places[parent].last_child].sibling = count
                self.places[parent].last_child = count
            self.nodes.append(node)
            self.categories.append(category_of(node.label))
            if node.word is not None:
                self.leaves.append(count)
            parent = count
            count += 1

    def __dealloc__(self):
        PyMem_Free(self.places)

    cdef Place* at(self, int node) except NULL:
        if not 0 <= node < len(self.nodes):
            raise IndexError(f"There is no node {node}.")
        return &self.places[node]

    def bounds(self, int node):
        return self.at(node).start, self.at(node).end

    def parent(self, int node):
        return self.at(node).parent

    cpdef int leaf(self, int word) except -2:
        word -= self.first
        return self.leaves[word] if 0 <= word < len(self.leaves) else -1

    cpdef list children(self, int node):
        cdef list found = []
        node = self.at(node).first_child
        while node >= 0:
            found.append(node)
            node = self.places[node].sibling
        return found

    cdef int content_child(self, int node, int without) except -2:
        cdef list children = self.children(node)
        cdef str category = self.categories[node]
        cdef int child
        if without in children:
            children.remove(without)
        if len(children) < 2:
            return children[0] if children else -1
        cdef int first = children[0], last = children[len(children) - 1]
        if category in ("VP", "SQ", "SINV", "S"):
            for child in children:
                if self.categories[child] == "VP":
                    return child
            if category == "VP" and (<str>self.categories[first]).startswith("VB"):
                return first
        elif category in ("PP", "WHPP"):
            return last
        elif category == "NP" and (<str>self.categories[last]).startswith("NN"):
            return last
        elif category == "NP" and len(children) == 2 and self.categories[last] == "PP":
            return first
        phrase = Tree(category, [self.nodes[child] for child in children])
        return children[find_head(phrase, range(len(children)))]

    cpdef int head(self, int node, int without=-1) except -2:
        """The content word that heads `node`: the main verb, and not its auxiliary."""
        cdef int child, start = -1, top = node
        if without < 0 and self.at(node).head != UNKNOWN:
            return self.places[node].head
        while self.at(node).first_child >= 0:
            child = self.content_child(node, without)
            if child < 0:
                return -1
            if start < 0 and self.categories[node] in NOMINAL and self.categories[child] != "NP":
                start = self.places[node].start
            node = child
        if start >= 0:
            self.extents[self.places[node].start] = range(start, self.places[node].end)
        if without < 0:
            self.places[top].head = self.places[node].start
        return self.places[node].start

    def head_from(self, int start, int past):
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

    def site_before(self, int word):
        """The noun whose flat phrase ends before `word`, or the verb that does but for adverbs."""
        cdef int head, node = self.leaf(word - 1)
        cdef int parent = self.places[node].parent if node >= 0 else -1
        if parent < 0:
            return -1
        if self.categories[parent] in NOMINAL and self.categories[node] not in PUNCTUATION_TAGS:
            while parent >= 0 and self.categories[parent] != "NP":
                parent = self.places[parent].parent
            head = self.head(parent) if parent >= 0 else -1
            return head if head < word else -1
        while self.categories[parent] in ("ADVP", "PRT"):
            node = self.leaf(self.places[parent].start - 1)
            if node < 0:
                return -1
            parent = self.places[node].parent
        return self.places[node].start if (<str>self.categories[node]).startswith("VB") else -1

    def outermost(self, int node):
        """A PP, or the PPs and brackets around it."""
        cdef int parent = self.at(node).parent
        while parent >= 0 and self.categories[parent] in TRANSPARENT:
            node, parent = parent, self.places[parent].parent
        return node

    def phrases(self):
        """Each PP."""
        return [i for i, name in enumerate(self.categories) if name in ("PP", "WHPP")]

    def add_roles(self, dict verbs, dict particles, set subjects):
        """Fill in these fields of a `Reading`."""
        cdef int node, verb
        for node in range(1, len(self.nodes)):
            category = self.categories[node]
            verb = self.places[node].parent + 1
            if category == "NP" and "-SBJ" in <str>self.nodes[node].label:
                subjects.add(self.head(node))
            elif category in ("NP", "PRT") and self.categories[verb - 1] == "VP":
                if not (<str>self.categories[verb]).startswith("VB"):
                    continue
                if category == "NP":
                    verbs[self.head(node)] = self.places[verb].start
                else:
                    particles[self.places[verb].start] = self.head(node)
