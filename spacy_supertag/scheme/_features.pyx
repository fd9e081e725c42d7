"""The features of words and of candidate arcs, as rows of the network's two tables."""
from libc.stdint cimport int32_t

import numpy as np

from ..treebank._flat cimport Node
from ._guides cimport (
    ARC_HEAD, COORDINATOR, FIRST_CHILD, GRANDPARENT, KIND, MAIN_VERB, MODIFIER, NOTHING, OPEN,
    PROPER_NOUN, PUNCTUATION, SELF, TRACE_HEAD, TREE_HEAD, UD_HEAD, UNKNOWN, VERB, WORD,
)

cdef enum:
    COMMONEST = 128  # of the labels and the words, which arcs' features name
    FAR = 8
    FORBIDDEN = 20  # exits

# The links that gave the arc, in two halves; its length and what it passes over; its place in the
# arcs and in the tree; the phrase in which it lies, the children that it joins, and the words
# on each side of the start of the second child.
ARC_SIZES = (128, 256, (2 * FAR + 1) * 12, 72, 144, *[COMMONEST] * 5)
FIRST_ROWS = np.cumsum([0, *ARC_SIZES], dtype=np.int32)


def of_words(const int32_t[:, ::1] words, const int32_t[:, ::1] links,
             const int32_t[:, ::1] templates):
    """templates: a link, a column of the linked word, a number of values, and their first row."""
    result = np.empty((words.shape[0], templates.shape[0]), np.int32)
    cdef int32_t[:, ::1] features = result
    cdef int word, i, other, value
    with nogil:
        for word in range(words.shape[0]):
            for i in range(templates.shape[0]):
                other = links[word, templates[i, 0]]
                value = NOTHING if other < 0 else words[other, templates[i, 1]]
                value = value if value < templates[i, 2] else UNKNOWN
                features[word, i] = templates[i, 3] + value
    return result


cdef inline int distance(int word, int head) noexcept nogil:
    cdef int size = head - word if head > word else word - head
    size = size if size < 6 else 6 + (size > 8) + (size > 15)
    return FAR + (size if head > word else -size)


cdef inline int kinship(const int32_t[:, ::1] links, int guide, int word, int head) noexcept nogil:
    """Whether in a guide `head` is the word's parent, child, sibling, grandparent or grandchild."""
    cdef int own = links[word, guide], other = links[head, guide]
    if own < 0:
        return 0
    if own == head or other == word:
        return 1 if own == head else 2
    if own == other:
        return 3
    return 4 if links[own, guide] == head else 5 if links[other, guide] == word else 0


cdef inline (int, int) child_apart(const Node* nodes, const int32_t* marks, int leaf,
                                   int other) noexcept nogil:
    """The largest phrase over a leaf without the word `other`, and the closed phrases up to it."""
    cdef int above = nodes[leaf].parent, height = 0
    while above >= 0 and not nodes[above].start <= other < nodes[above].end:
        leaf, above, height = above, nodes[above].parent, height + (not marks[above] & OPEN)
    return leaf, height


cdef inline int standing(const Node* nodes, const int32_t* heads, int child,
                         int word) noexcept nogil:
    """Whether a word heads this child and its parent, the child alone, or neither; and whether it
    is the whole child."""
    cdef int level = 0 if heads[child] != word else 1 + (heads[nodes[child].parent] == word)
    return 2 * level + (nodes[child].end - nodes[child].start == 1)


cdef inline bint is_at(const Node* nodes, const int32_t[:, ::1] words, int leaf,
                       int site) noexcept nogil:
    """Whether a leaf is the site, or a word of the same name, since any may head that."""
    return leaf == site or (nodes[leaf].parent == nodes[site].parent
                            and words[nodes[leaf].start, KIND] & PROPER_NOUN)


cdef inline int common(int label) noexcept nogil:
    return label if label < COMMONEST else UNKNOWN


def of_arcs(const int32_t[:, ::1] words, const int32_t[:, ::1] links, tree):
    """Each word's candidate heads are those that it has links to. A root is its own.

    tree: the nodes of flat trees, followed by what `read_trees` gave for them; or None.
    Returns each arc's word, head, features, and exits: see `Features`.
    """
    cdef int count = words.shape[0], most = count * FIRST_CHILD
    cdef const int32_t[:, ::1] rows
    cdef const int32_t[::1] node_heads, names, marks, leaves
    cdef const Node* nodes = NULL
    if tree is not None:
        rows, node_heads, names, marks, leaves = tree
        nodes = <const Node*>&rows[0, 0]
    found = (*np.empty((2, most), np.int32), np.empty((most, len(ARC_SIZES)), np.int32),
             np.empty(most, np.int32))
    cdef int32_t[::1] owners = found[0], heads = found[1], exits = found[3]
    cdef int32_t[:, ::1] features = found[2]
    cdef int32_t[::1] firsts = FIRST_ROWS
    cdef int32_t[:, ::1] passed = np.zeros((count + 1, 3), np.int32)
    cdef int word, head, link, arc, i, own, other, left, right, edge, site, first, total = 0
    cdef int32_t* row
    with nogil:
        for word in range(count):
            passed[word + 1, 0] = passed[word, 0] + (words[word, KIND] & COORDINATOR != 0)
            passed[word + 1, 1] = passed[word, 1] + (words[word, KIND] & VERB != 0)
            passed[word + 1, 2] = passed[word, 2] + (words[word, KIND] & PUNCTUATION != 0)
        for word in range(count):
            first = total
            for link in range(SELF + 1, FIRST_CHILD):
                head, arc = links[word, link], first
                if head < 0:
                    continue
                while arc < total and heads[arc] != head:
                    arc += 1
                if arc == total:
                    owners[arc], heads[arc], features[arc, 0], total = word, head, 0, total + 1
                features[arc, 0] |= 1 << link - 1
            for arc in range(first, total):
                head, row = heads[arc], &features[arc, 0]
                left, right = min(word, head) + (word != head), max(word, head)
                row[1] = row[0] >> GRANDPARENT - 1 << 1 | (head > word)
                row[0] = (row[0] & (1 << GRANDPARENT - 1) - 1) << 1 | (head == word)
                row[2] = (12 * distance(word, head) + 6 * (passed[right, 0] > passed[left, 0])
                          + 3 * (passed[right, 1] > passed[left, 1])
                          + min(passed[right, 2] - passed[left, 2], 2))
                row[3] = 2 * (6 * kinship(links, UD_HEAD, word, head)
                              + kinship(links, ARC_HEAD, word, head)) + (head > word)
                row[4] = row[5] = row[6] = row[7] = row[8] = row[9] = NOTHING
                exits[arc] = 0
                if nodes:
                    own, exits[arc] = child_apart(nodes, &marks[0], leaves[word],
                                                  -1 if head == word else head)
                if nodes and head != word:
                    other = child_apart(nodes, &marks[0], leaves[head], word)[0]
                    row[4] = (4 * (6 * standing(nodes, &node_heads[0], own, word)
                                   + standing(nodes, &node_heads[0], other, head))
                              + 2 * (nodes[own].end == nodes[other].start
                                     or nodes[other].end == nodes[own].start) + (head > word))
                    if marks[own] & MODIFIER and head != links[word, TRACE_HEAD]:
                        site = leaves[node_heads[nodes[own].parent]]
                        exits[arc] += not is_at(nodes, words, leaves[head], site)
                    site = links[head, TREE_HEAD]
                    if word <= site < head and words[site, KIND] & MAIN_VERB:
                        exits[arc] = FORBIDDEN
                    row[5] = common(names[nodes[own].parent])
                    row[6], row[7] = common(names[own]), common(names[other])
                    edge = max(nodes[own].start, nodes[other].start)
                    row[8], row[9] = common(words[edge - 1, WORD]), common(words[edge, WORD])
                for i in range(features.shape[1]):
                    row[i] += firsts[i]
            for arc in range(total - 1, first - 1, -1):
                exits[arc] -= exits[first]
    return [column[:total] for column in found]
