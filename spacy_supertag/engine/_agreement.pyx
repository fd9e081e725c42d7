# distutils: language = c++
"""What trees and dependencies tell each other. See `agreement.py`.

Arc scores lie as in `dependency._first_order`: a square for each sentence, and a row for each head.
"""
cimport cython
from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from ..treebank._flat cimport BRACKET, NP, PP, PUNCTUATION, SBAR, LabelTable, Node

import numpy as np


cdef extern from "simd.h" nogil:
    float quick_exp(float)

cdef float LEAST_LOG = -7  # an arc with a lower log-probability counts as impossible

cdef struct Arc:
    int32_t head
    float probability


@cython.final
cdef class ArcScores:
    """The log-probabilities of the arcs of some sentences, whose words are counted through."""
    cdef const float[::1] scores
    cdef const int32_t[::1] lengths
    cdef vector[int32_t] firsts, sizes  # of each word's sentence
    cdef vector[Py_ssize_t] squares

    def __init__(self, const float[::1] scores, const int32_t[::1] lengths):
        cdef Py_ssize_t i, _, first = 0, square = 0
        for i in range(lengths.shape[0]):
            for _ in range(lengths[i]):
                self.firsts.push_back(first)
                self.sizes.push_back(lengths[i])
                self.squares.push_back(square)
            first, square = self.firsts.size(), square + <Py_ssize_t>lengths[i] * lengths[i]
        if square != scores.shape[0]:
            raise ValueError("There must be a square of scores for each sentence.")
        self.scores, self.lengths = scores, lengths

    def of_sentences(self, is_chosen):
        squares = is_chosen.repeat(np.square(self.lengths, dtype=np.intp))
        return ArcScores(np.asarray(self.scores)[squares], np.asarray(self.lengths)[is_chosen])

    cdef inline Py_ssize_t at(self, int head, int word) noexcept nogil:
        cdef int first = self.firsts[word]
        return self.squares[word] + <Py_ssize_t>(head - first) * self.sizes[word] + word - first

    cdef inline bint in_one_sentence(self, int one, int other) noexcept nogil:
        return (0 <= one < <int>self.firsts.size()
                and self.firsts[one] <= other < self.firsts[one] + self.sizes[one])

    def place(self, int head, int word):
        if not self.in_one_sentence(word, head):
            raise IndexError(f"There is no arc from {head} to {word}.")
        return self.at(head, word)

    def rivals(self, int word):
        """The likely heads of a word, with their log-probabilities."""
        self.place(word, word)
        cdef int head, first = self.firsts[word]
        cdef dict found = {}
        for head in range(first, first + self.sizes[word]):
            if self.scores[self.at(head, word)] > LEAST_LOG and head != word:
                found[head] = self.scores[self.at(head, word)]
        return found

    def crossings(self, const int32_t[:, ::1] spans, const uint8_t[::1] is_punctuation):
        """For each span, how many arcs to expect from heads outside it, and to words outside it.

        A span is its first and last word. A root counts as having its head outside. Punctuation
        does not count.
        """
        cdef int i, word, head, first, last, count = self.firsts.size()
        if is_punctuation.shape[0] != count or spans.shape[1] != 2:
            raise ValueError("The spans and the words do not fit the arcs.")
        for i in range(spans.shape[0]):
            if not self.in_one_sentence(spans[i, 0], spans[i, 1]):
                raise IndexError(f"Span {i} is not in a sentence.")
        result = np.zeros((2, spans.shape[0]), np.float32)
        cdef float[:, ::1] out = result
        cdef vector[Arc] arcs
        cdef vector[int32_t] offsets
        cdef vector[float] children  # how many to expect of each word
        cdef float inside, score
        cdef int arc
        with nogil:
            offsets.assign(count + 1, 0)
            children.assign(count, 0)
            for word in range(count):
                first = self.firsts[word]
                for head in range(first, first + (0 if is_punctuation[word] else self.sizes[word])):
                    score = self.scores[self.at(head, word)]
                    if score > LEAST_LOG and head != word:
                        arcs.push_back(Arc(head, quick_exp(score)))
                        children[head] += arcs.back().probability
                offsets[word + 1] = arcs.size()
            for i in range(spans.shape[0]):
                first, last, inside = spans[i, 0], spans[i, 1], 0
                for arc in range(offsets[first], offsets[last + 1]):
                    inside += arcs[arc].probability * (first <= arcs[arc].head <= last)
                out[0, i] = out[1, i] = -inside
                for word in range(first, last + 1):
                    out[0, i] += not is_punctuation[word]
                    out[1, i] += children[word]
        return result

    def under(self, trees, float strict_cost, float loose_cost):
        """The scores, less a cost for each phrase that has the arc's word and not its head.

        `strict_cost` is for NP, PP and SBAR. Punctuation pays nothing, and heads no phrase.
        """
        cdef LabelTable table = trees.labels
        cdef const int32_t[:, ::1] rows = trees.nodes
        cdef const Node* nodes = table.checked(rows)
        cdef int i, word, head, first, past, left, right, above, count = self.firsts.size()
        for i in range(rows.shape[0]):
            if nodes[i].start < nodes[i].end and not self.in_one_sentence(
                    nodes[i].start, nodes[i].end - 1):
                raise ValueError("The trees do not fit the arcs.")
        result = np.empty(self.scores.shape[0], np.float32)
        cdef float[::1] out = result
        out[:] = self.scores
        cdef vector[uint8_t] is_mark = vector[uint8_t](count)
        cdef vector[float] costs = vector[float](count)
        cdef float cost
        with nogil:
            for i in range(rows.shape[0]):
                if nodes[i].past == i + 1 and nodes[i].start < nodes[i].end:
                    is_mark[nodes[i].start] = (
                        table.labels[nodes[i].label].traits & (PUNCTUATION | BRACKET) != 0)
            for i in range(rows.shape[0]):
                word = left = nodes[i].start
                if nodes[i].past > i + 1 or word == nodes[i].end or is_mark[word]:
                    continue
                # Each phrase above the word adds heads that it can reach at the cost so far.
                right, cost, above = word + 1, 0, nodes[i].parent
                while above >= 0:
                    for head in range(nodes[above].start, left):
                        costs[head] = cost
                    for head in range(right, nodes[above].end):
                        costs[head] = cost
                    left, right = nodes[above].start, nodes[above].end
                    if right - left > 1:
                        cost += (strict_cost if table.labels[nodes[above].label].category
                                 in (NP, PP, SBAR) else loose_cost)
                    above = nodes[above].parent
                costs[word] = cost
                first, past = self.firsts[word], self.firsts[word] + self.sizes[word]
                for head in range(first, past):
                    out[self.at(head, word)] -= cost if is_mark[head] else costs[head]
        return result


def bonuses(const float[:, ::1] crossings, float subtree_bonus, float split_cost):
    """What spans with these `ArcScores.crossings`, (2, spans), gain."""
    cdef Py_ssize_t i, count = crossings.shape[1] if crossings.shape[0] == 2 else 0
    result = np.empty(count, np.float32)
    cdef float[::1] out = result
    cdef float split, is_whole
    for i in range(count):
        split = min(max(crossings[0, i] - 1, 0), 1)
        is_whole = max(1 - split - crossings[1, i], 0)
        out[i] = subtree_bonus * is_whole - split_cost * split
    return result
