"""Two first guesses at each word's head, by rule: one from the tree, and one from the UD arcs.

Each function fills in columns of `words` and `links`, which have a row for each word of a batch.
"""
from libc.stdint cimport int32_t

import numpy as np

from ..treebank._flat cimport LabelTable, Node

cdef enum:
    NAME, PHRASE_TYPE, LABEL_KIND, INDEX, RANKS  # the columns of `labels`
    SEPARATOR = COORDINATOR | PUNCTUATION
    MOST_INDICES = 256
    MOST_AUXILIARIES = 4  # with their adverbs


cdef bint is_copula(const Node* nodes, int phrase, const int32_t[:, ::1] words) noexcept nogil:
    """*Be* is none in "there is", "there has been" or "is there"."""
    cdef int word, root = phrase, start = nodes[phrase].start
    for _ in range(MOST_AUXILIARIES):
        root = root if nodes[root].parent < 0 else nodes[root].parent
    for word in range(max(start - MOST_AUXILIARIES, nodes[root].start),
                      min(start + 2, nodes[phrase].end)):
        if words[word, KIND] & EXISTENTIAL:
            return False
    return True


cdef int head_child(const Node* nodes, int phrase, const int32_t[:, ::1] labels,
                    const int32_t[:, ::1] words, int rank_of_be) noexcept nogil:
    """The spoken child of least rank. An odd rank is sought from the right, within a conjunct."""
    cdef int column = RANKS + labels[nodes[phrase].label, PHRASE_TYPE]
    cdef int child = phrase + 1, head = -1, best = 256, rank, kind
    cdef bint in_same_conjunct = True
    while child < nodes[phrase].past:
        if nodes[child].start < nodes[child].end:
            rank = labels[nodes[child].label, column]
            kind = words[nodes[child].start, KIND] if nodes[child].past == child + 1 else 0
            if rank_of_be and kind & BE and kind & VERB and is_copula(nodes, phrase, words):
                rank = max(rank, rank_of_be)
            if rank < best or rank == best and rank & 1 and in_same_conjunct:
                head, best, in_same_conjunct = child, rank, True
            elif labels[nodes[child].label, LABEL_KIND] & COORDINATOR:
                in_same_conjunct = False
        child = nodes[child].past
    return head


cdef void mark_children(const Node* nodes, int phrase, const int32_t[:, ::1] labels,
                        const int32_t[:, ::1] words, int32_t[::1] marks) noexcept nogil:
    """Pass on the children's kinds. Those after a conjunction may belong to another child."""
    cdef int child = phrase + 1
    while child < nodes[phrase].past:
        if nodes[child].end - nodes[child].start == 1:
            if words[nodes[child].start, KIND] & COORDINATOR and child > phrase + 1:
                return
        marks[child] = labels[nodes[child].label, LABEL_KIND] & (MODIFIER | OPEN)
        child = nodes[child].past


def read_trees(const int32_t[:, ::1] rows, LabelTable table not None, const int32_t[:, ::1] labels,
               int rank_of_be, int32_t[:, ::1] words, int32_t[:, ::1] links):
    """Percolate heads by a head table (Magerman 1995), and follow traces to their antecedents.

    rows, table: flat trees. labels: for each label of the table, its number in the vocabulary, its
    type as a phrase, its kind, its index or 0, and its rank in each type of phrase.
    Returns for each node its head word or -1, its number in the vocabulary, and the bits
    MODIFIER and OPEN where they apply; and each word's node.
    """
    cdef const Node* nodes = table.checked(rows)
    cdef int count = rows.shape[0], node, child, word, top, sibling, before, after
    found = *np.zeros((3, count), np.int32), np.empty(len(words), np.int32)
    cdef int32_t[::1] heads = found[0], names = found[1], marks = found[2], leaves = found[3]
    cdef int32_t[::1] traces = np.full(MOST_INDICES, -1, np.int32)
    for node in range(count):
        if nodes[node].end > len(words):
            raise ValueError("The trees are not over these words.")
    with nogil:
        for node in range(count - 1, -1, -1):
            names[node] = labels[nodes[node].label, NAME]
            if nodes[node].start == nodes[node].end:
                heads[node] = -1
                if nodes[node].past > node + 1:  # an empty phrase goes by its trace
                    names[node] = names[node + 1]
            elif nodes[node].past == node + 1:
                word = heads[node] = nodes[node].start
                leaves[word], links[word, TREE_HEAD] = node, word
            else:
                heads[node] = heads[head_child(nodes, node, labels, words, rank_of_be)]
                if rank_of_be and words[heads[node], KIND] & BE:
                    words[heads[node], KIND] |= MAIN_VERB * (not is_copula(nodes, node, words))
                if labels[nodes[node].label, LABEL_KIND] & SITE:
                    mark_children(nodes, node, labels, words, marks)
        for node in range(count):
            word = heads[node]
            if word >= 0 and nodes[node].parent < 0:
                words[word, TOP] = names[node]
            child, before = node + 1, NOTHING
            while word >= 0 and child < nodes[node].past:
                top, sibling = heads[child], nodes[child].past
                after = names[sibling] if sibling < nodes[node].past else NOTHING
                if top >= 0 and sibling == child + 1:
                    words[top, PHRASE], words[top, COMPLEMENT] = names[node], after
                if top >= 0 and top != word:
                    links[top, TREE_HEAD] = word
                    words[top, TOP], words[top, ABOVE] = names[child], names[node]
                    words[top, BEFORE], words[top, AFTER] = before, after
                child, before = sibling, names[child]
        node = 0
        while node < count:
            follow_traces(nodes, node, labels, heads, traces, words, links)
            node = nodes[node].past
    return found


cdef inline int index_of(const Node* node, const int32_t[:, ::1] labels) noexcept nogil:
    return node.index or labels[node.label, INDEX]


cdef void follow_traces(const Node* nodes, int root, const int32_t[:, ::1] labels,
                        const int32_t[::1] heads, int32_t[::1] traces, int32_t[:, ::1] words,
                        int32_t[:, ::1] links) noexcept nogil:
    """`traces` is scratch. It has, for an index, the last trace that bore it."""
    cdef int node, index, trace, site
    for node in range(root + 1, nodes[root].past):
        if heads[node] < 0 and nodes[node].past == node + 1:
            traces[<unsigned>index_of(nodes + node, labels) % MOST_INDICES] = node
    for node in range(root + 1, nodes[root].past):
        index = index_of(nodes + node, labels)
        trace = traces[<unsigned>index % MOST_INDICES]
        if index and heads[node] >= 0 and trace > root and index_of(nodes + trace, labels) == index:
            site = nodes[trace].parent
            words[heads[node], TRACE] = labels[nodes[site].label, NAME]
            while heads[site] < 0:
                site = nodes[site].parent
            if labels[nodes[trace].label, LABEL_KIND] & MOVED and heads[site] != heads[node]:
                links[heads[node], TRACE_HEAD] = heads[site]


def read_arcs(const int32_t[::1] heads, int32_t[:, ::1] words, int32_t[:, ::1] links):
    """Turn UD's arcs round, so that prepositions, copulas and the ends of names are heads, and
    each conjunct depends on the one before it. `heads` must be a tree for each sentence.
    """
    cdef int count = heads.shape[0], word, head, kind, top, target
    # What stands for each word as a name, as a prepositional phrase and as a clause.
    cdef int32_t[:, ::1] levels = np.arange(count, dtype=np.int32).repeat(4).reshape(count, 4)
    cdef int name = 0, phrase = 1, clause = 2, last_conjunct = 3
    with nogil:
        for word in range(count):
            links[word, UD_HEAD], words[word, CHILDREN] = heads[word], 0
        for word in range(count):
            if heads[word] != word:
                words[heads[word], CHILDREN] |= words[word, KIND] & (NAME_PART - 1)
        for word in range(count):
            head, kind = heads[word], words[word, KIND]
            if head == word or words[head, KIND] & (CASE | COPULA | MARKER | NAME_PART):
                continue
            if kind & NAME_PART:
                levels[head, name] = word
            elif kind & COPULA:
                levels[head, clause] = word
            elif levels[head, phrase] == head and is_preposition(word, head, words):
                levels[head, phrase] = word
        for word in range(count):
            if levels[word, phrase] == word:
                levels[word, phrase] = levels[word, name]
            if levels[word, clause] == word:
                levels[word, clause] = levels[word, phrase]
        for word in range(count):
            head, kind, top = heads[word], words[word, KIND], levels[word, clause]
            if head == word:
                target = top
            elif word in (levels[head, name], levels[head, phrase], levels[head, clause]):
                continue
            elif kind & CONJUNCT:
                head, levels[head, last_conjunct] = levels[head, last_conjunct], word
                if top != levels[word, phrase] or kind & VERB:
                    target = levels[head, clause]
                else:
                    target = levels[head, phrase if top != levels[word, name] else name]
            else:
                target = levels[head, clause if kind & OF_CLAUSE else name]
            links[word, ARC_HEAD] = levels[word, name]
            links[levels[word, name], ARC_HEAD] = levels[word, phrase]
            links[levels[word, phrase], ARC_HEAD] = top
            links[top, ARC_HEAD] = target
        for word in range(count):
            head = heads[word]
            if words[word, KIND] & COORDINATOR and words[head, KIND] & CONJUNCT and word < head:
                if links[word, ARC_HEAD] == levels[head, name] and levels[word, clause] == word:
                    links[word, ARC_HEAD] = links[levels[head, clause], ARC_HEAD]


cdef inline bint is_preposition(int word, int head, const int32_t[:, ::1] words) noexcept nogil:
    """UD's `case`, but for `'s`, and its `mark` as in "by leaving"."""
    cdef int kind = words[word, KIND]
    if kind & MARKER and kind & PREPOSITION:
        return words[head, KIND] & GERUND and not words[head, CHILDREN] & (SUBJECT | AUXILIARY)
    return kind & CASE and not kind & POSSESSIVE


cdef void link_names(int guide, const int32_t[:, ::1] words, int32_t[:, ::1] links) noexcept nogil:
    """UD makes the first word of a name its head, where a head table takes the last."""
    cdef int word, before, start
    for word in range(words.shape[0]):
        before = links[word, PREVIOUS]
        if before >= 0 and words[word, KIND] & words[before, KIND] & PROPER_NOUN:
            start = links[before, NAME_START]
            links[word, NAME_START] = before if start < 0 else start
    for word in range(words.shape[0]):
        if words[links[word, guide], KIND] & ~words[word, KIND] & PROPER_NOUN:
            links[word, NAME_START] = links[links[word, guide], NAME_START]


def read_neighbours(const int32_t[::1] lengths, int guide, const int32_t[:, ::1] words,
                    int32_t[:, ::1] links):
    """Link each word to those beside it, in the sentence and in the column `guide`."""
    cdef int count = words.shape[0], sentence, word, head, other, start = 0
    cdef int32_t[::1] latest = np.full(count, -1, np.int32)
    with nogil:
        for sentence in range(lengths.shape[0]):
            for word in range(start + 1, start + lengths[sentence]):
                links[word, PREVIOUS], links[word - 1, NEXT] = word - 1, word
            start += lengths[sentence]
        for word in range(count):
            links[word, SELF], head = word, links[word, guide]
            if head != word:
                other = links[head, guide]
                links[word, GRANDPARENT] = word if other == head else other
                links[word, LEFT_SIBLING] = latest[head]
                if not words[word, KIND] & SEPARATOR:
                    latest[head] = word
                    if word < head:
                        links[head, LEFT_CHILD] = word
                        if links[head, FIRST_CHILD] < 0:
                            links[head, FIRST_CHILD] = word
                    else:
                        links[head, LAST_CHILD] = word
                        if links[head, RIGHT_CHILD] < 0:
                            links[head, RIGHT_CHILD] = word
        link_names(guide, words, links)
        latest[:] = -1
        for word in range(count - 1, -1, -1):
            head = links[word, guide]
            if head != word:
                other = links[word, RUN_END] = latest[head]
                if other == word + 1 and links[other, NEXT] >= 0:
                    if links[other + 1, guide] == head and not words[other + 1, KIND] & SEPARATOR:
                        links[word, RUN_END] = links[other, RUN_END]
                if not words[word, KIND] & SEPARATOR:
                    latest[head] = word
