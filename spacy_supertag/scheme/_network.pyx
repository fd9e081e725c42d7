"""The converter's network, and its choice among the arcs."""
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t

import numpy as np


cdef extern from "network.h" nogil:
    cpdef enum:
        WORD_WIDTH, ARC_WIDTH
    void word_vector(const int8_t*, float, const int32_t*, int, float*)
    float arc_vector(const float*, const float*, const int8_t*, float, const int32_t*, int,
                     const float*, float*)

cdef enum:
    LONGEST_SEARCHED = 1000
    # An arc pays this for each phrase that it leaves. One must leave every phrase, so only further
    # ones make a difference, and no score makes up for that.
    EXIT_COST = 1000


def word_vectors(const int32_t[:, ::1] features, const int8_t[:, ::1] table, float step):
    """The rectified sum of each word's rows of the table, times `step`: (words, WORD_WIDTH)."""
    result = np.empty((features.shape[0], WORD_WIDTH), np.float32)
    cdef float[:, ::1] vectors = result
    cdef int word
    with nogil:
        for word in range(features.shape[0]):
            word_vector(&table[0, 0], step, &features[word, 0], features.shape[1],
                        &vectors[word, 0])
    return result


def arc_vectors(const float[:, ::1] ends, const int32_t[::1] words, const int32_t[::1] heads,
                const int32_t[:, ::1] features, const int8_t[:, ::1] table, float step,
                const float[::1] weights):
    """Each arc's vector and score.

    ends: each word's vector as a dependent, followed by that as a head: (words, 2 * ARC_WIDTH).
    words, heads, features: a row for each arc. weights: those of the score, (ARC_WIDTH,).
    """
    found = np.empty((len(words), ARC_WIDTH), np.float32), np.empty(len(words), np.float32)
    cdef float[:, ::1] vectors = found[0]
    cdef float[::1] scores = found[1]
    cdef int arc
    with nogil:
        for arc in range(words.shape[0]):
            scores[arc] = arc_vector(&ends[words[arc], 0], &ends[heads[arc], ARC_WIDTH],
                                     &table[0, 0], step, &features[arc, 0], features.shape[1],
                                     &weights[0], &vectors[arc, 0])
    return found


cdef bint is_sound(const int32_t[::1] heads, const int32_t[::1] exits, const int32_t[::1] best,
                   int start, int end, int32_t[::1] visitors) noexcept nogil:
    """Whether a sentence's `best` arcs have one root and no cycle, and split no phrase."""
    cdef int first, word, roots = 0, splits = 0
    for first in range(start, end):
        word, splits = first, splits + exits[best[first]]
        while visitors[word] < 0:
            visitors[word], word = first, heads[best[word]]
        if visitors[word] == first:  # the walk has met itself
            roots += 1 if heads[best[word]] == word else 2
    return roots == 1 and splits <= 0


def best_trees(const float[::1] scores, const int32_t[::1] words, const int32_t[::1] heads,
               const int32_t[::1] exits, const int32_t[::1] lengths, search):
    """For each word, the number of its arc in the best tree of its sentence that splits no phrase.

    As a rule that is its best arc. Otherwise `search` finds the tree, from a square of scores with
    a row for each head. A sentence that is too long for that takes each word's first arc.
    """
    cdef int count = words[len(words) - 1] + 1, arc, sentence, word, length, start = 0
    result = np.zeros(count, np.int32)
    cdef int32_t[::1] best = result, firsts = np.empty(count + 1, np.int32), found
    cdef int32_t[::1] visitors = np.full(count, -1, np.int32)
    cdef float[::1] square
    firsts[count] = len(words)
    for arc in range(len(words)):
        word = words[arc]
        if not arc or word != words[arc - 1]:
            firsts[word] = best[word] = arc
        elif scores[arc] > scores[best[word]]:
            best[word] = arc
    for sentence in range(len(lengths)):
        length = lengths[sentence]
        if is_sound(heads, exits, best, start, start + length, visitors):
            pass
        elif length > LONGEST_SEARCHED:
            best[start : start + length] = firsts[start : start + length]
        else:
            square = np.full(length * length, -INFINITY, np.float32)
            for arc in range(firsts[start], firsts[start + length]):
                word = (heads[arc] - start) * length + words[arc] - start
                square[word] = scores[arc] - EXIT_COST * exits[arc]
            found = search(square, lengths[sentence : sentence + 1])
            for arc in range(firsts[start], firsts[start + length]):
                if heads[arc] == start + found[words[arc] - start]:
                    best[words[arc]] = arc
        start += length
    return result
