"""Finding each predicate's candidate arguments in flat trees, with hashed features of both.

The features are those of Gildea and Jurafsky (2002) and of Xue and Palmer (2004), whose pruning
this widens: a candidate is a sister of the predicate or of a phrase above it, or a part of a
near sister. To these are added the function tags, and the path to the trace that a phrase binds.
"""
from libc.stdint cimport int32_t, uint8_t, uint32_t

from spacy_supertag.treebank._flat cimport (
    ADVP, CC, COMPLEMENT, IN, NOUN, NP, PP, PRT, PUNCTUATION, RP, SBAR, SINV, SQ, SUBJECT, TO, VBN,
    VERB, VP, WH_PHRASE, WHPP, Node, S, outranks
)

from ._hashing cimport mix, mix3

import numpy as np

from ._reading import flat_nodes

cpdef enum:
    PREDICATE_FEATURES = 11
    ARGUMENT_FEATURES = 18
    CUES = 6

cdef enum:
    FARTHEST = 2  # clauses above a predicate. Beyond that, only what binds a trace is a candidate
    MOST_CANDIDATES = 64  # for one predicate, so that a flat list takes no quadratic time
    LONGEST_CHAIN = 8  # of traces

# What a node's label says.
cdef struct Label:
    uint32_t kind  # its `Category`
    uint32_t traits
    uint32_t category  # a hash
    uint32_t whole  # a hash, with its function tags
    uint32_t word_class

# What a node's place says.
cdef struct Facts:
    uint32_t trace  # a hash of the way from the present predicate to a trace that it binds, or 0
    int32_t head  # the leaf with its content word, or -1 if it is empty
    int32_t marker  # the leaf with its preposition, complementiser or auxiliary, or else `head`
    int32_t before  # its spoken sister on the left, or -1

# The way up from a predicate to a phrase above it.
cdef struct Way:
    int32_t predicate  # its leaf
    int32_t below  # the phrase's child that holds it
    int32_t clauses  # how many were left behind
    uint32_t path
    uint32_t voice
    uint32_t frame
    uint32_t subject


cdef inline uint32_t bucket(int size) noexcept nogil:
    return size if size < 4 else 4 + (size > 5) + (size > 9) + (size > 16)


cdef class Paths:
    """text: bracketed trees. described: their labels, for `flat_nodes`, each as a `Label`.
    head_ranks: as in a `LabelTable`. lemmas: a hash for each word.
    """

    cdef const int32_t[:, ::1] rows
    cdef const Node* nodes
    cdef const uint32_t[:, ::1] label_rows
    cdef const Label* labels
    cdef const uint8_t[:, ::1] head_ranks
    cdef const uint32_t[::1] lemmas
    cdef int32_t[:, ::1] fact_rows
    cdef Facts* facts
    cdef int32_t[::1] antecedents  # of each trace, or -1
    cdef int32_t[::1] leaves  # of each word

    def __init__(self, str text, described, const uint8_t[:, ::1] head_ranks,
                 const uint32_t[::1] lemmas):
        self.rows, self.label_rows = flat_nodes(text, described)
        self.head_ranks, self.lemmas = head_ranks, lemmas
        cdef int i, count = self.rows.shape[0]
        self.nodes = <const Node*>&self.rows[0, 0] if count else NULL
        self.labels = <const Label*>&self.label_rows[0, 0] if count else NULL
        self.leaves = np.empty(lemmas.shape[0], np.int32)
        if not self.find_leaves():
            raise ValueError("The trees and the lemmas do not fit each other.")
        for i in range(count):
            if self.labels[i].kind >= min(head_ranks.shape[0], head_ranks.shape[1]):
                raise IndexError("A category has no head ranks.")
        self.fact_rows = np.empty((count, 4), np.int32)
        self.facts = <Facts*>&self.fact_rows[0, 0]
        self.antecedents = np.empty(count, np.int32)
        cdef int32_t[::1] indexed = np.zeros(count, np.int32)
        with nogil:
            for i in range(count - 1, -1, -1):
                self.facts[i], self.antecedents[i] = Facts(0, -1, -1, -1), -1
                if self.nodes[i].past > i + 1:
                    self.find_head(i)
                elif self.is_spoken(i):
                    self.facts[i].head = self.facts[i].marker = i
            self.find_antecedents(indexed)

    cdef bint find_leaves(self) noexcept nogil:
        """Return whether there is one for each lemma."""
        cdef int i, count = 0
        for i in range(self.rows.shape[0]):
            if self.nodes[i].end > self.leaves.shape[0]:
                return False
            if self.nodes[i].past == i + 1 and self.is_spoken(i):
                if self.nodes[i].start != count:
                    return False
                self.leaves[count], count = i, count + 1
        return 0 < count == self.leaves.shape[0]

    def word_classes(self):
        result = np.empty(self.leaves.shape[0], np.uint32)
        cdef uint32_t[::1] classes = result
        cdef Py_ssize_t i
        for i in range(classes.shape[0]):
            classes[i] = self.labels[self.leaves[i]].word_class
        return result

    cdef inline bint is_spoken(self, int node) noexcept nogil:
        return self.nodes[node].start < self.nodes[node].end

    cdef inline int size(self, int node) noexcept nogil:
        return self.nodes[node].end - self.nodes[node].start

    cdef inline int kind(self, int node) noexcept nogil:
        return self.labels[node].kind

    cdef inline bint has(self, int node, int trait) noexcept nogil:
        return self.labels[node].traits & trait != 0

    cdef inline uint32_t lemma(self, int leaf) noexcept nogil:
        return self.lemmas[self.nodes[leaf].start] if leaf >= 0 else 0

    cdef inline uint32_t label(self, int node) noexcept nogil:
        return self.labels[node].whole if node >= 0 else 0

    cdef void find_head(self, int phrase) noexcept nogil:
        cdef int kind = self.kind(phrase), child = phrase + 1, head = -1, best = 256, last = -1
        cdef const uint8_t* ranks = &self.head_ranks[kind, 0]
        cdef int content = -1
        while child < self.nodes[phrase].past:
            self.facts[child].before = last
            if self.facts[child].head >= 0:
                if outranks(ranks[self.kind(child)], best):
                    head, best, content = child, ranks[self.kind(child)], -1
                elif content < 0 and self.nodes[child].past > child + 1 and (
                    kind in (PP, WHPP, SBAR) or kind in (VP, SQ, SINV) and self.kind(child) == VP
                ):
                    content = child
                last = child
            child = self.nodes[child].past
        if head >= 0:
            self.facts[phrase].marker = self.facts[head].marker
            self.facts[phrase].head = self.facts[head if content < 0 else content].head

    cdef void find_antecedents(self, int32_t[::1] indexed) noexcept nogil:
        """`indexed` is a hash table from an index to the phrase that has it."""
        cdef int root = 0, past, node, found
        cdef uint32_t size = indexed.shape[0]
        while root < indexed.shape[0]:
            past = self.nodes[root].past
            for node in range(root, past):
                if self.nodes[node].index and self.nodes[node].past > node + 1:
                    indexed[<uint32_t>self.nodes[node].index % size] = node
            for node in range(root, past):
                if self.nodes[node].index and self.nodes[node].past == node + 1:
                    found = indexed[<uint32_t>self.nodes[node].index % size]
                    if found >= root and self.nodes[found].index == self.nodes[node].index:
                        self.antecedents[node] = found
            root = past

    cdef int sister_after(self, int node) noexcept nogil:
        cdef int parent = self.nodes[node].parent
        node = self.nodes[node].past
        while parent >= 0 and node < self.nodes[parent].past:
            if self.is_spoken(node):
                return node
            node = self.nodes[node].past
        return -1

    cdef int word_beside(self, int node, int side) noexcept nogil:
        """The leaf before (-1) or after (1) a node in its own tree, or -1."""
        cdef int word = self.nodes[node].start - 1 if side < 0 else self.nodes[node].end
        cdef int above = node
        while above >= 0 and not self.nodes[above].start <= word < self.nodes[above].end:
            above = self.nodes[above].parent
        return self.leaves[word] if above >= 0 else -1

    cdef int subject_of(self, int leaf) noexcept nogil:
        """That of the clause whose verb or predicative phrase this word is in, or -1."""
        cdef int clause = self.nodes[leaf].parent, child
        while clause >= 0 and self.kind(clause) not in (S, SQ, SINV):
            if self.kind(clause) != VP and clause != self.nodes[leaf].parent:
                return -1
            clause = self.nodes[clause].parent
        child = clause + 1
        while clause >= 0 and child < self.nodes[clause].past:
            if self.has(child, SUBJECT):
                return child
            child = self.nodes[child].past
        return -1

    cdef uint32_t shape(self, int node) noexcept nogil:
        """A phrase's label, and its kind of trace if it is empty."""
        if node < 0 or self.is_spoken(node):
            return self.label(node)
        return mix(self.label(node), self.label(self.nodes[node].past - 1))

    cdef int governor(self, int leaf) noexcept nogil:
        """The head of the lowest phrase that has another head, or -1."""
        cdef int above = self.nodes[leaf].parent
        while above >= 0 and (self.facts[above].head == leaf or self.kind(above) == PP):
            above = self.nodes[above].parent
        return self.facts[above].head if above >= 0 else -1

    cdef Way start(self, int leaf) noexcept nogil:
        cdef int parent = self.nodes[leaf].parent, child = self.nodes[leaf].past
        cdef uint32_t frame = 0, is_passive = 0
        while parent >= 0 and child < self.nodes[parent].past:
            if self.has(child, COMPLEMENT) or not self.has(leaf, VERB):
                frame = mix(frame, self.shape(child))
            is_passive |= self.kind(leaf) == VBN and not self.is_spoken(child)
            child = self.nodes[child].past
        cdef uint32_t voice = self.has(leaf, VERB) + 2 * self.has(leaf, NOUN) + 4 * is_passive
        return Way(leaf, leaf, 0, 0, voice, frame, self.shape(self.subject_of(leaf)))

    def predicates(self, const int32_t[::1] words):
        """For each of these words: the head word of its complement, its features, and its cues.

        Cues are features to be paired with each sense. The first four are its particle, its first
        preposition, the next word, and its voice.
        """
        cdef Py_ssize_t count = words.shape[0]
        result = (np.empty(count, np.int32), np.empty((count, PREDICATE_FEATURES), np.uint32),
                  np.zeros((count, CUES), np.uint32))
        cdef int32_t[::1] complements = result[0]
        cdef uint32_t[:, ::1] features = result[1], cues = result[2]
        cdef Py_ssize_t i
        self.check(words)
        with nogil:
            for i in range(words.shape[0]):
                complements[i] = self.describe(self.leaves[words[i]], &features[i, 0], &cues[i, 0])
        return result

    cdef check(self, const int32_t[::1] words):
        cdef Py_ssize_t i
        for i in range(words.shape[0]):
            if not 0 <= words[i] < self.leaves.shape[0]:
                raise IndexError("A predicate is not among the words.")

    cdef int describe(self, int leaf, uint32_t* out, uint32_t* cues) noexcept nogil:
        cdef Way way = self.start(leaf)
        cdef int parent = self.nodes[leaf].parent, node = self.sister_after(leaf), complement = -1
        cdef int governor = self.governor(leaf), subject = self.subject_of(leaf), i
        while node >= 0:
            if self.kind(node) in (PRT, RP, ADVP) and not cues[0]:
                cues[0] = self.lemma(self.facts[node].marker)
            elif self.kind(node) in (PP, IN, TO) and not cues[1]:
                cues[1] = self.lemma(self.facts[node].marker)
            if complement < 0 and self.kind(node) != PRT and self.has(node, COMPLEMENT):
                complement = self.facts[node].head
            node = self.sister_after(node)
        if complement < 0 and self.has(leaf, NOUN):
            complement = governor  # a light verb, as like as not
        elif complement < 0 and subject >= 0:
            complement = self.facts[subject].head
        cues[2], cues[3] = self.lemma(self.word_beside(leaf, 1)), way.voice
        cues[4], cues[5] = way.frame, self.lemma(complement)
        out[0] = mix(self.lemma(leaf), way.voice & 3)
        out[1] = mix3(self.label(leaf), way.voice, way.subject)
        out[2] = mix(way.voice, way.frame)
        out[3] = mix3(way.voice, self.label(parent),
                      self.label(self.nodes[parent].parent) if parent >= 0 else 0)
        out[4], out[5], out[6], out[7] = cues[0], cues[1], cues[2], cues[5]
        out[8] = self.lemma(self.word_beside(leaf, -1))
        out[9] = mix(way.voice & 3, self.lemma(governor))
        out[10] = mix3(way.voice & 3, self.label(self.facts[leaf].before),
                       self.label(self.sister_after(leaf)))
        for i in range(PREDICATE_FEATURES):
            out[i] = mix(out[i], 100 + i)
        return self.nodes[leaf if complement < 0 else complement].start

    def arguments(self, const int32_t[::1] words):
        """The candidates of these predicates: for each its predicate's number, its first, last and
        head word, and its features.
        """
        cdef Py_ssize_t most = words.shape[0] * MOST_CANDIDATES
        result = np.empty((most, 4), np.int32), np.empty((most, ARGUMENT_FEATURES), np.uint32)
        cdef int32_t[:, ::1] found = result[0]
        cdef uint32_t[:, ::1] features = result[1]
        cdef int32_t[MOST_CANDIDATES] nodes
        cdef Py_ssize_t i, k, count, total = 0
        self.check(words)
        with nogil:
            for i in range(words.shape[0]):
                self.mark_antecedents(self.leaves[words[i]], True)
                count = self.collect(self.leaves[words[i]], nodes, &features[total, 0])
                self.mark_antecedents(self.leaves[words[i]], False)
                for k in range(count):
                    found[total, 0], found[total, 1] = i, self.nodes[nodes[k]].start
                    found[total, 2] = self.nodes[nodes[k]].end - 1
                    found[total, 3] = self.nodes[self.facts[nodes[k]].head].start
                    total += 1
        return result[0][:total], result[1][:total]

    cdef void mark_antecedents(self, int leaf, bint is_on) noexcept nogil:
        """Set or clear `trace` for what binds the empty phrases of a predicate's own clause."""
        cdef int above = self.nodes[leaf].parent, child, last
        cdef uint32_t way
        while above >= 0:
            child = above + 1
            while child < self.nodes[above].past:
                last = self.nodes[child].past - 1
                way = mix(self.labels[above].category, self.label(child))
                if not self.is_spoken(child):
                    self.follow(last, way, is_on)
                elif self.kind(child) == PP and self.size(child) == 1:  # a stranded preposition
                    self.follow(last, mix(way, self.lemma(self.facts[child].marker)), is_on)
                child = last + 1
            if self.kind(above) in (S, SQ, SINV):
                return
            above = self.nodes[above].parent

    cdef void follow(self, int trace, uint32_t way, bint is_on) noexcept nogil:
        cdef int node, clause, noun
        for _ in range(LONGEST_CHAIN):
            node = self.antecedents[trace]
            if node < 0:
                return
            self.facts[node].trace = mix(way, self.has(node, WH_PHRASE)) * is_on
            clause = self.nodes[node].parent
            if self.has(node, WH_PHRASE) and clause >= 0 and self.nodes[clause].parent >= 0:
                noun = self.nodes[clause].parent + 1
                if self.kind(noun - 1) == NP and noun != clause:  # that of a relative clause
                    self.facts[noun].trace = mix(way, 2) * is_on
            if self.is_spoken(node):
                return
            trace = self.nodes[node].past - 1

    cdef int collect(self, int leaf, int32_t* found, uint32_t* features) noexcept nogil:
        cdef Way way = self.start(leaf)
        cdef int above = self.nodes[leaf].parent, count = 0, sister, past, i
        while above >= 0:
            if self.kind(above) != VP or self.kind(way.below) != VP:
                way.path = mix(way.path, self.labels[above].category)
            sister = above + 1
            while sister < self.nodes[above].past and count < MOST_CANDIDATES:
                if sister != way.below and self.may_be_role(sister) and (
                    way.clauses <= FARTHEST or self.facts[sister].trace
                ):
                    found[count], past = sister, count + 1
                    if way.clauses <= (self.kind(sister) in (NP, PP)):
                        past = self.add_parts(sister, way.clauses == 0, found, past)
                    for i in range(count, past):
                        self.features(&way, sister, found[i], features + i * ARGUMENT_FEATURES)
                    count = past
                sister = self.nodes[sister].past
            way.clauses += self.kind(above) in (S, SQ, SINV) or (
                self.kind(above) == NP and not self.has(leaf, VERB) and way.below != leaf
            )
            way.below, above = above, self.nodes[above].parent
        return count

    cdef int add_parts(self, int phrase, bint is_near, int32_t* found, int count) noexcept nogil:
        """Its children. Of a near noun phrase, also the head, which a light verb's role is."""
        cdef int inner = self.branching(phrase), child = inner + 1, head = self.facts[phrase].head
        while child < self.nodes[inner].past and count < MOST_CANDIDATES:
            if self.may_be_role(child) and self.may_stand_apart(child):
                found[count], count = child, count + 1
            child = self.nodes[child].past
        if is_near and self.kind(phrase) == NP and self.has(head, NOUN) and count < MOST_CANDIDATES:
            child = head
            while child > inner and self.nodes[child].parent != inner:
                child = self.nodes[child].parent
            if child > inner and self.size(child) > 1:
                found[count], count = head, count + 1
        return count

    cdef inline bint may_be_role(self, int node) noexcept nogil:
        return self.facts[node].head >= 0 and not self.has(node, PUNCTUATION)

    cdef inline bint may_stand_apart(self, int child) noexcept nogil:
        """A preposition, a conjunction or a verb is no role without the rest of its phrase."""
        return not (self.kind(child) in (IN, TO, CC) or self.has(child, VERB))

    cdef int branching(self, int node) noexcept nogil:
        """The lowest node with all this one's words."""
        cdef int child = node + 1
        while child < self.nodes[node].past:
            if not self.is_spoken(child):
                child = self.nodes[child].past
            elif self.nodes[child].end == self.nodes[node].end:
                node, child = child, child + 1
            else:
                break
        return node

    cdef void features(self, const Way* way, int sister, int node, uint32_t* out) noexcept nogil:
        """Those of `node`, which is `sister` or inside it."""
        cdef Facts* own = &self.facts[node]
        cdef uint32_t label = self.label(node), category = self.labels[node].category
        cdef const Node* place = &self.nodes[node]
        cdef int word = self.nodes[way.predicate].start, above = self.nodes[sister].parent, i
        cdef uint32_t is_after = place.start > word, is_inner = node != sister
        cdef uint32_t side = is_after + 2 * is_inner, lemma = self.lemma(way.predicate)
        cdef uint32_t near = side + 4 * min(way.clauses, 1), marker = 0
        cdef uint32_t path = mix3(way.path, side, self.labels[sister].category)
        if own.marker != own.head:
            marker = self.lemma(own.marker)
        cdef uint32_t role = own.trace or mix3(near, label, marker)
        cdef int rank = 0, before = own.before
        while before >= 0 and before != way.below and rank < 3:
            rank, before = rank + self.may_be_role(before), self.facts[before].before
        out[0] = mix3(label, near, way.voice)
        out[1] = mix(path, category)
        out[2] = mix3(path, way.voice, label)
        out[3] = mix3(marker, near, category)
        out[4] = self.lemma(own.head)
        out[5] = mix3(self.label(own.head), category, self.label(self.branching(node)))
        out[6] = mix(own.trace, way.voice) if own.trace else mix3(way.subject, near, label)
        out[7] = mix3(way.frame, rank, category) if near == 1 else mix(near, rank)
        out[8] = mix(is_after, bucket(place.start - word if is_after else word + 1 - place.end))
        out[9] = mix(category, bucket(self.size(node)))
        out[10] = mix3(side, category, self.label(own.before))
        out[11] = mix3(side, category, self.label(self.sister_after(node)))
        out[12] = mix3(self.label(above), self.label(way.below), side + 4 * way.clauses)
        out[13] = mix3(lemma, way.voice, role)
        out[14] = mix(is_inner, self.lemmas[place.start])
        if is_inner:
            out[15] = mix3(self.facts[sister].marker == node, label,
                           self.lemma(self.facts[sister].marker))
        else:
            out[15] = mix(self.label(self.leaves[place.end - 1]),
                          self.label(self.word_beside(node, 1)))
        # The verb that may share this phrase with the predicate, by control or as a light verb.
        out[16] = 0
        if self.facts[above].head != way.predicate:
            out[16] = mix3(self.lemma(self.facts[above].head), self.has(node, SUBJECT),
                           way.voice & 3)
        out[17] = mix3(self.label(way.predicate), way.subject, mix(near, self.has(node, SUBJECT)))
        for i in range(ARGUMENT_FEATURES):
            out[i] = mix(out[i], i)
