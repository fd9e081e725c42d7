# distutils: language = c++
"""From the chart's choices to flat trees. It does what `treebank.restoring.restore` does.

A tree is drafted from its last word to its first, as linked nodes, and then laid out flat.
"""
cimport cython
from libc.stdint cimport int32_t, uint8_t
from libcpp.algorithm cimport copy, rotate
from libcpp.vector cimport vector

from ..treebank._flat cimport (
    CLOSING_QUOTE,
    COMPLEMENT,
    EXPLETIVE,
    EXTRAPOSED,
    NP,
    NP_TRACE,
    OBJECT,
    OPENING_QUOTE,
    PUNCTUATION,
    RIGHT_NODE,
    SUBJECT,
    VP,
    WH_PHRASE,
    WH_TRACE,
    Label,
    LabelTable,
    Node,
    S,
)

import numpy as np


# What a span may have in the place of a binary rule.
cpdef enum Choice:
    WORD = -1
    GLUE = -2  # two neighbours for which the grammar has no rule
    PIECES = -3  # two pieces of a long sentence

# The labels that every table begins with.
cpdef enum FirstLabel:
    TOP_LABEL, FRAGMENT_LABEL, CLAUSE_LABEL, UNKNOWN_TAG

cpdef enum Role:
    NO_ROLE, ANAPHOR, GAP, FILLER

cdef enum:
    NONE = -1

cdef struct Symbol:
    int32_t label  # NONE for part of a phrase, and for an empty subtree
    int32_t fills  # in `keys`, those that it fills run up to `holds`, and those it holds to `end`
    int32_t holds
    int32_t end
    int32_t first_part  # of an empty subtree, in `parts`
    int32_t past_parts

# A node of an empty subtree. They lie children first, from right to left.
cdef struct Part:
    int32_t label
    int32_t children
    int32_t role
    int32_t key

cdef struct Draft:
    int32_t label, parent, first, last, previous, next, start, end, index

# Neighbouring subtrees, and where their entries begin in `unmet`.
cdef struct Run:
    int32_t first, last, unmet

# A trace or a filler that has not met its partner.
cdef struct Open:
    int32_t role, key, node

cdef struct Link:
    int32_t trace, antecedent


@cython.final
cdef class Symbols:
    """A grammar's rules and chains, and what each symbol leaves in a tree. See `restoring.py`."""
    cdef const int32_t[:, ::1] rules, chains, symbols, parts
    cdef const int32_t[::1] keys
    cdef readonly LabelTable labels

    def __init__(self, rules, chains, symbols, parts, keys, LabelTable labels not None):
        rule, rest = chains[:, 0], chains[:, 1]
        ends = np.flatnonzero(rule == NONE)
        if (
            (rules.shape[1], chains.shape[1]) != (3, 3)
            or rules.min(initial=0) < NONE or rules[:, :2].min(initial=0) < 0
            or rules.max(initial=0) >= len(symbols) or ends.max(initial=0) >= len(symbols)
            or rule.min(initial=0) < NONE or rule.max(initial=NONE) >= len(rules)
            or ((rule != NONE) & ((rest < 0) | (rest >= np.arange(len(rest))))).any()
        ):
            raise ValueError("The grammar's rules are out of range.")
        self.rules, self.chains, self.symbols, self.parts = rules, chains, symbols, parts
        self.keys, self.labels = keys, labels

    def restore(self, const int32_t[:, ::1] choices, const int32_t[::1] lengths,
                const uint8_t[::1] is_promise, bint pairs_quotes=True):
        """The nodes of the sentences' trees.

        choices: the chain and the binary rule of each sentence's 2n - 1 spans, parents first.
        is_promise: for each word, whether it is a verb whose subject controls, despite an object.
        """
        cdef Drafter drafter = Drafter(self, is_promise)
        cdef Py_ssize_t i, row = 0, word = 0
        for i in range(lengths.shape[0]):
            if lengths[i] < 1:
                raise ValueError("A sentence has no words.")
            row, word = row + 2 * lengths[i] - 1, word + lengths[i]
        if (row, 2, word) != (choices.shape[0], choices.shape[1], is_promise.shape[0]):
            raise ValueError("A derivation of n words has 2n - 1 choices.")
        cdef vector[Node] nodes
        cdef int root
        row = word = 0
        with nogil:
            nodes.reserve(2 * is_promise.shape[0])
            for i in range(lengths.shape[0]):
                root = drafter.draft(&choices[row, 0], lengths[i], word)
                drafter.number_links()
                if pairs_quotes:
                    drafter.pair_quotes()
                drafter.lay_out(root, word, nodes)
                row, word = row + 2 * lengths[i] - 1, word + lengths[i]
        result = np.empty((nodes.size(), 6), np.int32)
        cdef int32_t[:, ::1] out = result
        if not nodes.empty():
            copy(nodes.begin(), nodes.end(), <Node*>&out[0, 0])
        return result


@cython.final
cdef class Drafter:
    cdef Symbols grammar
    cdef const Label* labels
    cdef const uint8_t[::1] is_promise
    cdef vector[Draft] nodes
    cdef vector[Run] runs
    cdef vector[Open] unmet
    cdef vector[Open] fillers
    cdef vector[Link] links
    cdef vector[int32_t] leaves  # last word first
    cdef vector[int32_t] stack
    cdef vector[int32_t] unaries

    def __init__(self, Symbols grammar, const uint8_t[::1] is_promise):
        self.grammar, self.labels, self.is_promise = grammar, grammar.labels.labels, is_promise

    cdef inline const Label* label(self, int node) noexcept nogil:
        return &self.labels[self.nodes[node].label]

    cdef inline const Symbol* symbol(self, int number) noexcept nogil:
        return <const Symbol*>&self.grammar.symbols[number, 0]

    cdef int add(self, int label, int first, int last, int start, int end) except -1 nogil:
        """A new node over the siblings from `first` to `last`."""
        cdef int node = self.nodes.size()
        self.nodes.push_back(Draft(label, NONE, first, last, NONE, NONE, start, end, 0))
        while first != NONE:
            self.nodes[first].parent, first = node, self.nodes[first].next
        return node

    cdef inline void join(self, int left, int right) noexcept nogil:
        self.nodes[left].next, self.nodes[right].previous = right, left

    cdef int cover(self, int label) except -1 nogil:
        """Put the last run under a new phrase."""
        cdef Run* run = &self.runs.back()
        run.first = run.last = self.add(label, run.first, run.last, self.nodes[run.first].start,
                                        self.nodes[run.last].end)
        return 0

    cdef int draft(self, const int32_t* choices, int length, int first_word) except -1 nogil:
        """Return the root."""
        cdef int span, chain, rule, node, word = first_word + length, root_label = TOP_LABEL
        cdef Run left
        self.nodes.clear()
        self.runs.clear()
        self.unmet.clear()
        self.links.clear()
        self.leaves.clear()
        for span in range(2 * length - 2, -1, -1):
            chain, rule = choices[2 * span], choices[2 * span + 1]
            if not (NONE <= chain < self.grammar.chains.shape[0]
                    and PIECES <= rule < self.grammar.rules.shape[0]
                    and (word > first_word if rule == WORD else self.runs.size() > 1)):
                raise ValueError("The choices are no derivation.")
            self.unaries.clear()
            while chain != NONE and self.grammar.chains[chain, 0] != NONE:
                self.unaries.push_back(self.grammar.chains[chain, 0])
                chain = self.grammar.chains[chain, 1]
            if rule == WORD:  # and `chain` has become its symbol
                word -= 1
                node = NONE if chain == NONE else self.symbol(chain).label
                node = self.add(UNKNOWN_TAG if node == NONE else node, NONE, NONE, word, word + 1)
                self.leaves.push_back(node)
                self.runs.push_back(Run(node, node, self.unmet.size()))
                if chain != NONE:
                    self.settle(self.symbol(chain))
            else:
                left = self.runs.back()
                self.runs.pop_back()
                self.join(left.last, self.runs.back().first)
                self.runs.back().first = left.first
                rotate(self.unmet.begin() + self.runs.back().unmet,
                       self.unmet.begin() + left.unmet, self.unmet.end())
                if rule >= 0:
                    self.finish(self.symbol(self.grammar.rules[rule, 0]))
                elif rule == PIECES:  # nothing in one piece is the antecedent of another's trace
                    self.unmet.resize(self.runs.back().unmet)
                    root_label = CLAUSE_LABEL
                elif root_label == TOP_LABEL:
                    root_label = FRAGMENT_LABEL
            while not self.unaries.empty():
                self.climb(self.unaries.back())
                self.unaries.pop_back()
        if self.runs.back().first != self.runs.back().last:
            self.cover(root_label)
        elif choices[0] == NONE or self.grammar.chains[choices[0], 0] == NONE:  # a bare word
            self.cover(FRAGMENT_LABEL)
        return self.runs.back().first

    cdef int climb(self, int rule) except -1 nogil:
        """Apply a rule with one spoken child."""
        cdef const Symbol* before = self.symbol(self.grammar.rules[rule, 1])
        cdef int node, after = self.grammar.rules[rule, 2]
        cdef Run* run = &self.runs.back()
        if before.first_part < before.past_parts:
            node = self.add_empty(before, self.nodes[run.first].start)
            self.join(node, run.first)
            run.first = node
        elif after != NONE and self.symbol(after).first_part < self.symbol(after).past_parts:
            node = self.add_empty(self.symbol(after), self.nodes[run.last].end)
            self.join(run.last, node)
            run.last = node
        return self.finish(self.symbol(self.grammar.rules[rule, 0]))

    cdef int add_empty(self, const Symbol* symbol, int word) except -1 nogil:
        cdef int place, first, last, _, node = NONE
        cdef const Part* part
        self.stack.clear()
        for place in range(symbol.first_part, symbol.past_parts):
            part, first, last = <const Part*>&self.grammar.parts[place, 0], NONE, NONE
            for _ in range(part.children):
                if first == NONE:
                    first = self.stack.back()
                else:
                    self.join(last, self.stack.back())
                last = self.stack.back()
                self.stack.pop_back()
            node = self.add(part.label, first, last, word, word)
            self.stack.push_back(node)
            if part.role != NO_ROLE:
                self.unmet.push_back(Open(part.role, part.key, node))
        for place in range(symbol.fills, symbol.holds):
            self.unmet.push_back(Open(FILLER, self.grammar.keys[place], node))
        return node

    cdef int finish(self, const Symbol* symbol) except -1 nogil:
        if symbol.label != NONE:
            self.cover(symbol.label)
        return self.settle(symbol)

    cdef int settle(self, const Symbol* symbol) except -1 nogil:
        """Pair up the traces and antecedents that meet in the last run."""
        cdef Run run = self.runs.back()
        cdef int place, antecedent, kept = run.unmet
        cdef size_t i
        cdef bint stays
        cdef Open entry
        for place in range(symbol.fills, symbol.holds):
            self.unmet.push_back(Open(FILLER, self.grammar.keys[place], run.first))
        self.fillers.clear()
        for i in range(run.unmet, self.unmet.size()):
            if self.unmet[i].role == FILLER:
                self.fillers.push_back(self.unmet[i])
        for i in range(run.unmet, self.unmet.size()):
            entry, antecedent, stays = self.unmet[i], NONE, True
            if entry.role == FILLER:
                stays = False
                for place in range(symbol.fills, symbol.end):
                    stays |= self.grammar.keys[place] == entry.key
            elif entry.role == GAP:
                for filler in self.fillers:
                    if filler.key == entry.key:
                        antecedent = filler.node
            elif symbol.label != NONE:
                antecedent = self.controller(run.first, entry.node)
                stays = not (self.label(entry.node).trace == NP_TRACE
                             and self.label(run.first).category == NP)
            if antecedent != NONE:
                self.links.push_back(Link(entry.node, antecedent))
            elif stays:
                self.unmet[kept] = entry
                kept += 1
        self.unmet.resize(kept)
        return 0

    cdef bint holds(self, int phrase, int node) noexcept nogil:
        while node != NONE and node != phrase:
            node = self.nodes[node].parent
        return node == phrase

    cdef int controller(self, int phrase, int trace) noexcept nogil:
        """The object before a complement clause whose subject is `trace`, or else the subject."""
        cdef int child = self.nodes[phrase].first, verb = child, clause = self.nodes[trace].parent
        if self.label(phrase).category != VP:
            while child != NONE and not self.label(child).traits & SUBJECT:
                child = self.nodes[child].next
            return NONE if child == NONE or self.holds(child, trace) else child
        clause = NONE if clause == NONE else self.nodes[clause].parent
        if (
            clause == NONE or self.nodes[clause].parent != phrase
            or self.label(clause).category != S or not self.label(clause).traits & COMPLEMENT
            or self.nodes[verb].first == NONE and self.nodes[verb].start < self.nodes[verb].end
            and self.is_promise[self.nodes[verb].start]
        ):
            return NONE
        child = self.nodes[clause].previous
        while child != NONE and not self.label(child).traits & OBJECT:
            child = self.nodes[child].previous
        return child

    cdef bint is_possible(self, Link link) noexcept nogil:
        """See `treebank/restoring.py`, which gives the reasons."""
        cdef int kind = self.label(link.trace).trace, sharing = 0
        cdef bint is_inside = self.holds(link.antecedent, link.trace)
        cdef bint follows = self.nodes[link.antecedent].end > self.nodes[link.trace].start
        if self.nodes[link.antecedent].first == NONE:
            return False
        if kind == RIGHT_NODE:
            for other in self.links:
                sharing += (other.antecedent == link.antecedent
                            and self.label(other.trace).trace == RIGHT_NODE
                            and self.nodes[other.trace].start <= self.nodes[link.antecedent].start)
            return follows and not is_inside and sharing > 1
        if kind == WH_TRACE and self.label(link.antecedent).traits & WH_PHRASE:
            return not follows and not is_inside
        if kind == EXPLETIVE:
            return follows and not is_inside
        return kind != EXTRAPOSED or not is_inside

    cdef void number_links(self) noexcept nogil:
        cdef int i, count = 0
        cdef Draft* antecedent
        for i in range(<int>self.links.size() - 1, -1, -1):
            if self.is_possible(self.links[i]):
                antecedent = &self.nodes[self.links[i].antecedent]
                if not antecedent.index:
                    count += 1
                    antecedent.index = count
                self.nodes[self.links[i].trace].index = antecedent.index

    cdef void move(self, int leaf, int parent, int previous) noexcept nogil:
        """Make `leaf`, which is at an edge of whatever it leaves or enters, a child of `parent`."""
        cdef Draft* own = &self.nodes[leaf]
        cdef int above = own.parent
        if own.previous == NONE:
            self.nodes[above].first = own.next
        else:
            self.nodes[own.previous].next = own.next
        if own.next == NONE:
            self.nodes[above].last = own.previous
        else:
            self.nodes[own.next].previous = own.previous
        while not self.holds(above, parent):
            if self.nodes[above].start == own.start:
                self.nodes[above].start = own.end
            else:
                self.nodes[above].end = own.start
            above = self.nodes[above].parent
        own.parent, own.previous = parent, previous
        if previous == NONE:
            own.next, self.nodes[parent].first = self.nodes[parent].first, leaf
        else:
            own.next, self.nodes[previous].next = self.nodes[previous].next, leaf
        if own.next == NONE:
            self.nodes[parent].last = leaf
        else:
            self.nodes[own.next].previous = leaf
        while parent != above:
            self.nodes[parent].start = min(self.nodes[parent].start, own.start)
            self.nodes[parent].end = max(self.nodes[parent].end, own.end)
            parent = self.nodes[parent].parent

    cdef void lift(self, int mark, int partner) noexcept nogil:
        """Take `mark` out of each phrase that has it at an edge, and does not have `partner`."""
        cdef int phrase = self.nodes[mark].parent
        cdef Draft* own = &self.nodes[phrase]
        while own.end - own.start > 1 and not self.holds(phrase, partner):
            if own.start == self.nodes[mark].start:
                self.move(mark, own.parent, own.previous)
            elif own.end == self.nodes[mark].end:
                self.move(mark, own.parent, phrase)
            else:
                return
            phrase = own.parent
            own = &self.nodes[phrase]

    cdef inline int leaf(self, int word) noexcept nogil:
        return self.leaves[self.nodes[self.leaves[0]].start - word]

    cdef void lower(self, int mark, int partner) noexcept nogil:
        """Put `mark` beside `partner`, if only punctuation keeps it out of that one's phrase."""
        cdef int word, phrase = self.nodes[partner].parent, at = self.nodes[mark].start
        cdef int start = self.nodes[phrase].start, end = self.nodes[phrase].end
        if start <= at < end:
            return
        for word in range(min(at, end), max(at + 1, start)):
            if not (self.label(self.leaf(word)).traits & PUNCTUATION
                    and self.holds(self.nodes[self.leaf(word)].parent, phrase)
                    and (word == at or not self.label(self.leaf(word)).traits
                         & (OPENING_QUOTE | CLOSING_QUOTE))):
                return
        for word in range(end, at + 1):
            self.move(self.leaf(word), phrase, self.nodes[phrase].last)
        for word in range(start - 1, at - 1, -1):
            self.move(self.leaf(word), phrase, NONE)

    cdef int pair_quotes(self) except -1 nogil:
        """Make the two quotation marks of a pair siblings, where that moves only punctuation."""
        cdef int opening, closing
        self.stack.clear()
        for opening in self.leaves:
            if self.label(opening).traits & CLOSING_QUOTE:
                self.stack.push_back(opening)
            elif self.label(opening).traits & OPENING_QUOTE and not self.stack.empty():
                closing = self.stack.back()
                self.stack.pop_back()
                self.lift(opening, closing)
                self.lift(closing, opening)
                self.lower(closing, opening)
                self.lower(opening, closing)
        return 0

    cdef int lay_out(self, int node, int word, vector[Node]& flat) except -1 nogil:
        cdef int place, parent = NONE
        cdef const Draft* own
        while True:
            own, place = &self.nodes[node], flat.size()
            flat.push_back(Node(own.label, parent, place + 1, word, word, own.index))
            if own.first != NONE:
                node, parent = own.first, place
                continue
            word += own.end - own.start
            flat[place].end = word
            while own.next == NONE:
                if parent == NONE:
                    return 0
                flat[parent].past, flat[parent].end = flat.size(), word
                own, parent = &self.nodes[own.parent], flat[parent].parent
            node = own.next
