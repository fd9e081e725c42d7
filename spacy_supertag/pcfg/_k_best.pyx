# distutils: language = c++
"""The k best distinct trees of a forest, by lazy enumeration (Huang and Chiang 2005, algorithm 3).

An item lists its subtrees, best derivation first, only as far as a parent asks. It passes over a
derivation that prints as an earlier one did (Huang, Knight and Joshi 2006). The probability of each
tree that was found is then summed over its derivations.
"""
cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.set cimport set as ordered_set
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

import numpy as np


cdef enum:
    NONE = -1

cdef uint64_t BASE = 0x9E3779B97F4A7C15ULL

# The bracketed form of a subtree, as a polynomial hash. Two of them join in constant time.
cdef struct Text:
    uint64_t hash
    uint64_t shift  # BASE to the power of its length

# A chain together with the binary rule or the word below it.
cdef struct Edge:
    int32_t chain, rule
    int32_t left, right  # items, or NONE for a word
    double share  # of its item's probability
    Text before, after  # what it prints around its children

# An edge, and the rank of the subtree that it takes from each child.
cdef struct Derivation:
    int32_t edge, left, right
    double score
    Text text

ctypedef pair[double, int32_t] Ranked
ctypedef pair[uint64_t, uint64_t] Halves  # the hashes of a subtree's two children


cdef inline Text joined(Text left, Text right) noexcept nogil:
    return Text(left.hash * right.shift + right.hash, left.shift * right.shift)


cdef Text text_of(bytes printed):
    cdef Text text = Text(0, 1)
    cdef uint8_t letter
    for letter in printed:
        text = joined(text, Text(letter, BASE))
    return text


cdef inline uint64_t key_of(int item, uint64_t text) noexcept nogil:
    return text + item * 0xD6E8FEB86659FD93ULL


@cython.final
cdef class Enumeration:
    """edges: (edges, 4). The rule, its two children and its first word, as `Chart.likely_edges` has
        them. A chain's child is a bottom item.
    items: (edges,). The item that each edge makes. The first is the root.
    shares: (edges,). Each edge's probability, given its item.
    wrappings: for each edge, the bytes that it prints before and after its children.
    """
    cdef int root
    cdef vector[Edge] edges
    cdef vector[vector[int32_t]] edges_of  # by item, as are the next three
    cdef vector[priority_queue[Ranked]] candidates
    cdef vector[vector[int32_t]] found
    cdef vector[int32_t] last_taken
    cdef vector[Derivation] derivations
    cdef unordered_set[uint64_t] is_found  # by item and text
    cdef unordered_map[uint64_t, double] totals  # the same
    cdef unordered_map[uint64_t, uint64_t] shifts  # by text
    cdef unordered_map[uint64_t, ordered_set[Halves]] halves  # by text: the ways that it was made

    def __init__(self, const int32_t[:] items, const int32_t[:, :] edges, const double[:] shares,
                 list wrappings):
        cdef int row, below, count = max(np.max(items), np.max(edges[:, 1:3])) + 1
        cdef vector[vector[int32_t]] rows_of = vector[vector[int32_t]](count)
        cdef vector[Text] befores, afters
        cdef Text before
        for row in range(items.shape[0]):
            rows_of[items[row]].push_back(row)
            befores.push_back(text_of(wrappings[row][0]))
            afters.push_back(text_of(wrappings[row][1]))
        self.root = items[0]
        self.edges_of.resize(count)
        self.candidates.resize(count)
        self.found.resize(count)
        self.last_taken.assign(count, NONE)
        for row in range(items.shape[0]):
            if edges[row, 0] == NONE or edges[row, 2] != NONE:
                continue
            for below in rows_of[edges[row, 1]]:
                before = joined(befores[row], befores[below])
                if edges[below, 0] == NONE:  # a word prints as its place, so texts tell their spans
                    before = joined(before, Text(256 + edges[below, 3], BASE))
                self.edges_of[items[row]].push_back(self.edges.size())
                self.edges.push_back(Edge(
                    edges[row, 0], edges[below, 0],
                    NONE if edges[below, 0] == NONE else edges[below, 1], edges[below, 2],
                    shares[row] * shares[below], before, joined(afters[below], afters[row])))

    cdef int offer(self, int item, int number, int left, int right) except -1 nogil:
        """Make an edge with its children's subtrees of these ranks a candidate, if they exist."""
        cdef const Edge* edge = &self.edges[number]
        cdef Derivation own = Derivation(number, left, right, edge.share, edge.before)
        cdef int one, other
        if edge.left != NONE:
            one, other = self.subtree(edge.left, left), self.subtree(edge.right, right)
            if one == NONE or other == NONE:
                return 0
            own.score *= self.derivations[one].score * self.derivations[other].score
            own.text = joined(joined(own.text, self.derivations[one].text),
                              self.derivations[other].text)
        own.text = joined(own.text, edge.after)
        self.candidates[item].push(Ranked(own.score, self.derivations.size()))
        self.derivations.push_back(own)
        return 0

    cdef int subtree(self, int item, int rank) except -2 nogil:
        """The best derivation of an item's subtree of this rank, or NONE if it has too few."""
        cdef Derivation last
        cdef int edge
        while <int>self.found[item].size() <= rank:
            if self.last_taken[item] != NONE:
                # Each pair of ranks is reached from one neighbour only, so none is offered twice.
                last, self.last_taken[item] = self.derivations[self.last_taken[item]], NONE
                if self.edges[last.edge].left != NONE:
                    self.offer(item, last.edge, last.left, last.right + 1)
                    if last.right == 0:
                        self.offer(item, last.edge, last.left + 1, 0)
            elif self.found[item].empty():
                for edge in self.edges_of[item]:
                    self.offer(item, edge, 0, 0)
            if self.candidates[item].empty():
                return NONE
            self.take(item)
        return self.found[item][rank]

    cdef int take(self, int item) except -1 nogil:
        self.last_taken[item] = self.candidates[item].top().second
        self.candidates[item].pop()
        cdef const Derivation* own = &self.derivations[self.last_taken[item]]
        cdef const Edge* edge = &self.edges[own.edge]
        if self.is_found.insert(key_of(item, own.text.hash)).second:
            self.found[item].push_back(self.last_taken[item])
            self.shifts[own.text.hash] = own.text.shift
        if edge.left != NONE:
            self.halves[own.text.hash].insert(Halves(
                self.derivations[self.found[edge.left][own.left]].text.hash,
                self.derivations[self.found[edge.right][own.right]].text.hash))
        return 0

    cdef double total(self, int item, uint64_t text) except -1 nogil:
        """The probability that an item prints as `text`, by any edges over its known halves."""
        cdef uint64_t key = key_of(item, text)
        if self.totals.count(key):
            return self.totals[key]
        cdef double total = 0
        cdef const Edge* edge
        cdef Halves two
        cdef Text inside
        cdef int number
        for number in self.edges_of[item]:
            edge = &self.edges[number]
            if edge.left == NONE and joined(edge.before, edge.after).hash == text:
                total += edge.share
        for two in self.halves[text]:
            inside = joined(Text(two.first, self.shifts[two.first]),
                            Text(two.second, self.shifts[two.second]))
            for number in self.edges_of[item]:
                edge = &self.edges[number]
                if edge.left != NONE and (
                        joined(joined(edge.before, inside), edge.after).hash == text):
                    total += (edge.share * self.total(edge.left, two.first)
                              * self.total(edge.right, two.second))
        self.totals[key] = total
        return total

    cdef int read_off(self, int item, int rank, vector[int32_t]& rules) except -1 nogil:
        cdef const Derivation* own = &self.derivations[self.found[item][rank]]
        cdef const Edge* edge = &self.edges[own.edge]
        rules.push_back(edge.chain)
        rules.push_back(edge.rule)
        if edge.left != NONE:
            self.read_off(edge.left, own.left, rules)
            self.read_off(edge.right, own.right, rules)
        return 0

    def best(self, int k):
        """Up to `k` trees, in the order of their best derivations.

        Returns their probabilities (trees,), and the chart's chain and binary rule for each span
        of those derivations, parents first (trees, spans, 2).
        """
        cdef vector[double] shares
        cdef vector[int32_t] rules
        cdef int rank, count = 0
        with nogil:
            while count < k and self.subtree(self.root, count) != NONE:
                count += 1
            for rank in range(count):
                shares.push_back(
                    self.total(self.root, self.derivations[self.found[self.root][rank]].text.hash))
                self.read_off(self.root, rank, rules)
        if not count:
            return np.empty(0), np.empty((0, 0, 2), np.int32)
        choices = np.array(<int32_t[:rules.size()]>rules.data())
        return np.array(shares), choices.reshape(count, -1, 2)
