"""The trigram model of elementary trees (Sarkar 2001, section 4.1): Viterbi and forward-backward.

A tree is a row of two numbers: its own and its tag's.
"""
from libc.math cimport log
from libc.stdint cimport int32_t, uint32_t, uint64_t

import numpy as np

from ._counts cimport Cell, Counts, joined


cdef enum:
    LEVELS = 4
    EDGE = 1 << 30  # before and after a sentence. A small one would cancel a level's number
    MOST_STATES = 40

cdef double UNSEEN = 1e-5


cdef struct State:
    int tree, before  # a candidate of its word, and the best state of the word before
    uint32_t previous
    double forward, backward, best


cdef inline void fill_contexts(uint64_t* contexts, uint32_t first, uint32_t second,
                               uint32_t tag) noexcept nogil:
    contexts[1], contexts[2], contexts[3] = joined(1, second), joined(2, tag), joined(3, 0)
    contexts[0] = joined(joined(4, second), first)


cdef class Trigrams(Counts):
    """It backs off to the last tree, to that tree's tag, and to no context."""

    def add(self, const uint32_t[:, ::1] trees, float weight):
        cdef uint64_t[LEVELS] contexts
        cdef uint32_t first = EDGE, second = EDGE, tag = EDGE
        cdef Py_ssize_t word, n = trees.shape[0]
        self.reserve(2 * LEVELS * (n + 1))
        for word in range(n + 1):
            fill_contexts(contexts, first, second, tag)
            self.count(contexts, LEVELS, trees[word, 0] if word < n else EDGE, weight)
            if word < n:
                first, second, tag = second, trees[word, 0], trees[word, 1]

    def decode(self, const int32_t[::1] offsets, const uint32_t[:, ::1] trees,
               const double[::1] emissions, double beam):
        """Each candidate's posterior, the best path's candidates, and its log-probability.

        offsets: where each word's candidates start in `trees` and `emissions`, and the last end.
        beam: pairs of trees with less than this share of the best one's probability are dropped.
        """
        cdef int n = offsets.shape[0] - 1
        sizes = np.diff(offsets)
        if n < 1 or offsets[0] or sizes.min() < 1 or not offsets[n] == len(trees) == len(emissions):
            raise ValueError("Every word needs candidates, each with an emission.")
        cdef int widest = sizes.max(), word, s, t, c, count, last = 0
        cdef unsigned char[::1] memory = np.empty((n + 1) * MOST_STATES * sizeof(State), np.uint8)
        cdef State* states = <State*>&memory[0]
        cdef int32_t[::1] counts = np.zeros(n + 1, np.int32), path = np.empty(n, np.int32)
        # From each state to each candidate of the next word: the weight, and the state or -1.
        cdef float[:, :, ::1] weights = np.empty((n + 1, MOST_STATES, widest), np.float32)
        cdef signed char[:, :, ::1] targets = np.empty((n + 1, MOST_STATES, widest), np.int8)
        cdef double[:, ::1] sums = np.empty((MOST_STATES, widest))
        cdef double[::1] posteriors = np.zeros(len(trees))
        cdef int[MOST_STATES] groups
        cdef double total, best = 0, log_best = 0
        cdef State* state
        with nogil:
            states[0], counts[0] = State(-1, -1, EDGE, 1, 0, 1), 1
            for word in range(n + 1):
                state = states + word * MOST_STATES
                count = offsets[word + 1] - offsets[word] if word < n else 1
                self.weigh(state, counts[word], &trees[0, 0], &emissions[0],
                           offsets[word] if word < n else -1, count, weights[word], sums, groups)
                if word < n:
                    counts[word + 1] = self.advance(
                        state, counts[word], &trees[0, 0], offsets[word], count, weights[word],
                        sums, groups, targets[word], beam, &log_best)
            for s in range(counts[n]):
                state[s].backward = weights[n, s, 0]
                if s == 0 or state[s].best * state[s].backward > best:
                    best, last = state[s].best * state[s].backward, s
            for word in range(n - 1, -1, -1):
                state, total = states + (word + 1) * MOST_STATES, 1e-300
                path[word], last = state[last].tree, state[last].before
                for s in range(counts[word + 1]):
                    total += state[s].forward * state[s].backward
                for s in range(counts[word + 1]):
                    state[s].backward /= total
                    posteriors[state[s].tree] += state[s].forward * state[s].backward
                for s in range(counts[word]):
                    total = 0
                    for c in range(offsets[word + 1] - offsets[word]):
                        t = targets[word, s, c]
                        total += weights[word, s, c] * state[t].backward if t >= 0 else 0
                    states[word * MOST_STATES + s].backward = total
        return np.asarray(posteriors), np.asarray(path), log_best + log(best)

    cdef void weigh(self, const State* states, int size, const uint32_t* trees,
                    const double* emissions, int first, int count, float[:, ::1] weights,
                    double[:, ::1] lower, int* groups) noexcept nogil:
        """`first` is -1 for the sentence's end. States with the same last tree form a group."""
        cdef uint64_t[LEVELS] contexts
        cdef Cell* narrowest
        cdef uint32_t outcome
        cdef int s, c, tree
        for s in range(size):
            tree = states[s].tree
            fill_contexts(contexts, states[s].previous, trees[2 * tree] if tree >= 0 else EDGE,
                          trees[2 * tree + 1] if tree >= 0 else EDGE)
            groups[s] = 0
            while states[groups[s]].tree != tree:
                groups[s] += 1
            narrowest = self.find(contexts[0])
            for c in range(count):
                outcome = trees[2 * (first + c)] if first >= 0 else EDGE
                if groups[s] == s:
                    lower[s, c] = self.smoothed(contexts + 1, LEVELS - 1, outcome, UNSEEN)
                weights[s, c] = self.backed_off(narrowest, outcome, lower[groups[s], c]) * (
                    emissions[first + c] if first >= 0 else 1)

    cdef int advance(self, State* states, int size, const uint32_t* trees, int first, int count,
                     float[:, ::1] weights, double[:, ::1] sums, const int* groups,
                     signed char[:, ::1] targets, double beam, double* log_best) noexcept nogil:
        """Make the next word's states, and return their number."""
        cdef State* following = states + MOST_STATES
        cdef int s, c, t, found = MOST_STATES + 1
        cdef double most = 0, best = 0, score
        for s in range(size):
            for c in range(count):
                score = states[s].forward * weights[s, c]
                sums[groups[s], c] = score if groups[s] == s else sums[groups[s], c] + score
                most = max(most, sums[groups[s], c])
        while found > MOST_STATES and beam < 1:
            found = 0
            for s in range(size):
                for c in range(count if groups[s] == s else 0):
                    found += sums[s, c] >= beam * most
            beam = min(max(beam * 2, 1e-12), 1) if found > MOST_STATES else beam
        found = 0
        for s in range(size):
            for c in range(count):
                if groups[s] != s:
                    targets[s, c] = targets[groups[s], c]
                elif sums[s, c] >= beam * most and found < MOST_STATES:
                    following[found] = State(
                        first + c, s, trees[2 * states[s].tree] if states[s].tree >= 0 else EDGE,
                        sums[s, c] / most, 0, 0)
                    targets[s, c], found = found, found + 1
                else:
                    targets[s, c] = -1
                t, score = targets[s, c], states[s].best * weights[s, c]
                if t >= 0 and score > following[t].best:
                    following[t].best, following[t].before, best = score, s, max(best, score)
        for t in range(found):
            following[t].best /= best
        log_best[0] += log(best)
        return found
