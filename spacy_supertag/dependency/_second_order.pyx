"""Carreras's (2007) decoder, over the arcs that pruning has left.

Each arc of a tree has three parts beside itself: with the head's previous child on that side, with
the modifier's outermost child towards the head, and with its outermost one away from the head. For
a root, those are its first and its last child.
"""
cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef enum:
    SIBLING, INNER, OUTER


@cython.final
cdef class Candidates:
    """arcs: head and modifier in the first two columns, sorted by head and then by modifier.

    So the arcs that can give an arc its third word are next to each other.
    """

    cdef const int32_t[:, ::1] arcs
    cdef const int32_t[::1] lengths
    cdef int32_t[::1] starts  # each word's first arc as a head
    cdef int32_t[:, :, ::1] ranges  # [kind, arc]: first and past such arc, and the arc's first part
    cdef int[3] sizes
    cdef const float* part_scores[3]
    # The sentence at hand.
    cdef int first_word, first_arc, n
    cdef float[::1] under  # [arc]: it and all under it
    cdef float[::1] whole  # [arc, end]: the head's half up to there, if that is its outermost arc
    cdef int32_t[::1] heads

    def __init__(self, arcs, lengths):
        cdef int arc, head, word, kind
        cdef int[3][2] bounds
        sentences = np.repeat(np.arange(len(lengths)), lengths)
        keys = arcs[:, 0].astype(np.int64) * len(sentences) + arcs[:, 1]
        if (arcs[:, :2] < 0).any() or (np.diff(keys) <= 0).any() or (
            sentences[arcs[:, 0]] != sentences[arcs[:, 1]]
        ).any():
            raise ValueError("The arcs must be in order, and each within a sentence.")
        self.arcs, self.lengths = arcs, lengths
        self.starts = np.searchsorted(arcs[:, 0], np.arange(len(sentences) + 1)).astype(np.int32)
        self.ranges = np.empty((3, len(arcs), 3), np.int32)
        with nogil:
            for arc in range(self.arcs.shape[0]):
                head, word = self.arcs[arc, 0], self.arcs[arc, 1]
                if head <= word:
                    bounds[SIBLING] = [self.after(head, head) if head < word else arc, arc]
                    bounds[INNER] = [self.after(word, head if head < word else -1),
                                     self.after(word, word - 1)]
                    bounds[OUTER] = [self.after(word, word), self.starts[word + 1]]
                else:
                    bounds[SIBLING] = [arc + 1, self.after(head, head - 1)]
                    bounds[INNER] = [self.after(word, word), self.after(word, head - 1)]
                    bounds[OUTER] = [self.starts[word], self.after(word, word - 1)]
                for kind in range(3):
                    self.ranges[kind, arc, 0] = bounds[kind][0]
                    self.ranges[kind, arc, 1] = bounds[kind][1]
                    self.ranges[kind, arc, 2] = self.sizes[kind]
                    self.sizes[kind] += 1 + bounds[kind][1] - bounds[kind][0]

    cdef int after(self, int head, int word) noexcept nogil:
        """The head's first arc to a word past this one."""
        cdef int arc = self.starts[head]
        while arc < self.starts[head + 1] and self.arcs[arc, 1] <= word:
            arc += 1
        return arc

    def parts(self, int kind):
        """Rows of head, modifier and third word or -1: siblings (0), inner (1) or outer (2)."""
        if not 0 <= kind < 3:
            raise ValueError(f"There are no parts of kind {kind}.")
        result = np.empty((self.sizes[kind], 3), np.int32)
        cdef int32_t[:, ::1] parts = result
        cdef int arc, other, row = 0
        with nogil:
            for arc in range(self.arcs.shape[0]):
                for other in range(self.ranges[kind, arc, 0] - 1, self.ranges[kind, arc, 1]):
                    parts[row, 0], parts[row, 1] = self.arcs[arc, 0], self.arcs[arc, 1]
                    parts[row, 2] = -1 if other < self.ranges[kind, arc, 0] else self.arcs[other, 1]
                    row += 1
        return result

    cdef inline float half(self, int kind, int arc, int end, int* chosen) noexcept nogil:
        """The best half up to `end` of the arc's head or modifier, with the part that it makes."""
        cdef const int32_t* own = &self.ranges[kind, arc, 0]
        cdef const float* scores = self.part_scores[kind] + own[2]
        cdef float score, best = -INFINITY
        cdef int other
        chosen[0] = -1
        if end == self.arcs[arc, 0 if kind == SIBLING else 1]:
            return scores[0]
        for other in range(own[0], own[1]):
            score = self.whole[(other - self.first_arc) * self.n + end - self.first_word]
            score += scores[1 + other - own[0]]
            if score > best:
                best, chosen[0] = score, other
        return best

    cdef float best_split(self, int arc, int* split) noexcept nogil:
        """`split` is the last word of the head's half."""
        cdef int head = self.arcs[arc, 0], word = self.arcs[arc, 1]
        cdef int end = head, other, step = 1 if head < word else -1
        cdef float score, best = -INFINITY
        split[0] = head
        while end != word:
            score = self.half(SIBLING, arc, end, &other)
            if score > -INFINITY:
                score += self.half(INNER, arc, end + step, &other)
                if score > best:
                    best, split[0] = score, end
            end += step
        return best

    cdef void read_off(self, int kind, int owner, int end) noexcept nogil:
        cdef int arc, split, head, word
        self.half(kind, owner, end, &arc)
        if arc >= 0:
            head, word = self.arcs[arc, 0], self.arcs[arc, 1]
            self.heads[word] = head
            self.best_split(arc, &split)
            self.read_off(SIBLING, arc, split)
            self.read_off(INNER, arc, split + (1 if head < word else -1))
            self.read_off(OUTER, arc, end)

    cdef bint decode_one(self, const float[::1] scores) noexcept nogil:
        cdef int first = self.first_word, last = first + self.n - 1
        cdef int first_arc = self.first_arc, past_arc = self.starts[last + 1]
        cdef int arc, width, head, reach, end, other, root = -1
        cdef float score, best = -INFINITY
        self.whole[:(past_arc - first_arc) * self.n] = -INFINITY
        for width in range(1, self.n):
            for arc in range(first_arc, past_arc):
                head = self.arcs[arc, 0]
                reach = self.arcs[arc, 1] - head
                end = head + width if reach > 0 else head - width
                if reach == end - head:
                    self.under[arc] = scores[arc] + self.best_split(arc, &other)
                if reach and -width <= reach <= width and first <= end <= last:
                    score = self.under[arc] + self.half(OUTER, arc, end, &other)
                    self.whole[(arc - first_arc) * self.n + end - first] = score
        for arc in range(first_arc, past_arc):
            if self.arcs[arc, 0] == self.arcs[arc, 1]:
                score = scores[arc] + self.half(SIBLING, arc, self.arcs[arc, 0], &other)
                score += self.half(INNER, arc, first, &other) + self.half(OUTER, arc, last, &other)
                if score > best:
                    best, root = score, arc
        if root >= 0:
            self.heads[self.arcs[root, 0]] = self.arcs[root, 0]
            self.read_off(INNER, root, first)
            self.read_off(OUTER, root, last)
        return root >= 0

    def decode(self, const float[::1] scores, part_scores):
        """Each word's head in the best projective tree, (words,).

        scores: (arcs,). part_scores: for each kind, a score for each row of its `parts`.
        """
        cdef const float[::1] own
        cdef int i
        cdef bint found = True
        if scores.shape[0] != self.arcs.shape[0] or list(map(len, part_scores)) != self.sizes:
            raise ValueError("There must be a score for each arc and each part.")
        for i in range(3):
            own = part_scores[i]
            self.part_scores[i] = &own[0]
        bounds = np.asarray(self.starts)[np.append(0, np.cumsum(self.lengths))]
        self.whole = np.empty((np.diff(bounds) * self.lengths).max(initial=0), np.float32)
        self.under = np.empty(scores.shape[0], np.float32)
        self.heads = result = np.empty(self.starts.shape[0] - 1, np.int32)
        self.first_word = 0
        with nogil:
            for i in range(self.lengths.shape[0]):
                self.n, self.first_arc = self.lengths[i], self.starts[self.first_word]
                found &= self.decode_one(scores)
                self.first_word += self.n
        if not found:
            raise ValueError("The arcs of a sentence make no projective tree.")
        return result
