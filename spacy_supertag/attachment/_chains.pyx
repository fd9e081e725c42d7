"""The lexical model's marginals for chains of any sizes. `Lexical.marginals` is the plain version.

A problem of `size` PPs has 2 * size + 2 terms. Its arcs lie PP by PP, and PP j has j + 2 sites.
"""
cimport cython
from libc.math cimport INFINITY, NAN, exp, isnan, log
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

import numpy as np


cdef enum:
    LONGEST = 5
    MOST_SITES = 7
    MOST_DERIVATIONS = 132
    IS_OF = 1
    IS_PRONOUN = 2

cdef struct Term:
    uint32_t word, kind, special

cdef struct Chain:
    const Term* terms
    int size
    int count  # of the derivations listed so far
    uint8_t[LONGEST] sites  # of the one being made
    uint8_t[MOST_DERIVATIONS][LONGEST] derivations
    double[MOST_SITES][32] events  # log-probabilities by site and set of PPs, or NAN


cdef inline const Term* term_of(const Chain* chain, int site) noexcept nogil:
    return &chain.terms[max(2 * site - 1, 0)]


cdef inline int arc_of(int site, int phrase) noexcept nogil:
    return phrase * (phrase + 3) // 2 + site


cdef inline uint64_t mixed(uint32_t value, uint64_t salt) noexcept nogil:
    cdef uint64_t key = (value + (salt << 32)) * 0x9E3779B97F4A7C15ULL
    return (key ^ key >> 29) * 0xD6E8FEB86659FD93ULL


@cython.final
cdef class Events:
    """The counts of a generative model. See `generative.py`."""
    cdef const uint32_t[::1] keys
    cdef const uint8_t[::1] levels
    cdef const double[::1] level_counts
    cdef bint collective
    cdef double generic_weight, unseen, violation

    def __init__(self, keys, levels, level_counts, bint collective, double generic_weight,
                 double unseen, double violation):
        if len(keys) != len(levels) or len(level_counts) != 256:
            raise ValueError("Each event needs a count.")
        self.keys, self.levels, self.level_counts = keys, levels, level_counts
        self.collective, self.generic_weight = collective, generic_weight
        self.unseen, self.violation = unseen, violation

    cdef double count(self, uint64_t whole_key) noexcept nogil:
        """Keys are hashes, so a key's value nearly gives its place. Gallop from there."""
        cdef Py_ssize_t size = self.keys.shape[0], step = 16, half
        cdef uint32_t key = whole_key >> 32
        cdef Py_ssize_t low = <uint64_t>key * size >> 32, high = low + 1
        if not size:
            return 0
        while low and self.keys[low] > key:
            low, high, step = max(low - step, 0), low, 4 * step
        while high < size and self.keys[high] <= key:
            low, high, step = high, min(high + step, size), 4 * step
        while high - low > 1:
            half = (low + high) >> 1
            if self.keys[half] <= key:
                low = half
            else:
                high = half
        return self.level_counts[self.levels[low]] if self.keys[low] == key else 0

    cdef double event(self, Chain* chain, int site, int phrases) noexcept nogil:
        """The log-probability that a site has the PPs whose bits are set."""
        if not isnan(chain.events[site][phrases]):
            return chain.events[site][phrases]
        cdef uint64_t multiset = 0, total = 0x14057B7EF767814FULL
        cdef uint64_t head = mixed(term_of(chain, site).word, 2)
        cdef uint64_t kind = mixed(term_of(chain, site).kind, 3)
        cdef int phrase
        for phrase in range(chain.size):
            if phrases >> phrase & 1:
                multiset += mixed(chain.terms[2 * phrase + 2].word, 1)
        if self.collective and site == 0 and chain.terms[1].word:
            multiset += 0x5851F42D4C957F2DULL
        cdef double generic = self.count(kind + multiset) + self.unseen
        generic *= self.generic_weight / (self.count(kind + total) + 1)
        chain.events[site][phrases] = log((self.count(head + multiset) + generic)
                                          / (self.count(head + total) + self.generic_weight))
        return chain.events[site][phrases]

    cdef double score(self, Chain* chain, const uint8_t* sites) noexcept nogil:
        """A derivation's, but for what all of the chain's share."""
        cdef int[MOST_SITES] phrases = [0, 0, 0, 0, 0, 0, 0]
        cdef int phrase, site
        cdef double total = 0
        for phrase in range(chain.size):
            site = sites[phrase]
            phrases[site] |= 1 << phrase
            if not self.collective:
                total += self.event(chain, site, 1 << phrase)
            if term_of(chain, site).special == IS_PRONOUN or (
                chain.terms[2 * phrase + 2].special == IS_OF and site != phrase + 1
                and term_of(chain, phrase + 1).special != IS_PRONOUN
            ):
                total += self.violation
        for site in range(chain.size + 1 if self.collective else 0):
            total += self.event(chain, site, phrases[site])
        return total


cdef void list_derivations(Chain* chain, int phrase, int open_sites) noexcept nogil:
    """Attach the PPs from this one on in every way. A PP closes the sites that it passes."""
    cdef int site
    if phrase >= min(chain.size, <int>LONGEST):
        for site in range(chain.size):
            chain.derivations[chain.count][site] = chain.sites[site]
        chain.count += 1
        return
    for site in range(phrase + 2):
        if open_sites >> site & 1 and term_of(chain, site).word:
            chain.sites[phrase] = site
            list_derivations(chain, phrase + 1, open_sites & (2 << site) - 1 | 4 << phrase)


cdef Py_ssize_t arc_count(const int32_t[::1] sizes) except -1:
    cdef Py_ssize_t i, count = 0
    for i in range(sizes.shape[0]):
        if not 0 < sizes[i] <= LONGEST:
            raise ValueError(f"A chain has from 1 to {LONGEST} PPs.")
        count += arc_of(0, sizes[i])
    return count


def arc_parts(const int32_t[::1] sizes):
    """The terms of each arc's site, preposition and object."""
    result = np.empty((arc_count(sizes), 3), np.int32)
    cdef int32_t[:, ::1] parts = result
    cdef int i, phrase, site, row = 0, first = 0
    for i in range(sizes.shape[0]):
        for phrase in range(sizes[i]):
            for site in range(phrase + 2):
                parts[row, 0] = first + max(2 * site - 1, 0)
                parts[row, 1], parts[row, 2] = first + 2 * phrase + 2, first + 2 * phrase + 3
                row += 1
        first += 2 * sizes[i] + 2
    return result


cdef void chain_odds(Chain* chain, const float* arcs, Events events, double arc_weight,
                     double event_weight, double* odds) noexcept nogil:
    cdef double[MOST_DERIVATIONS] scores
    cdef double best = -INFINITY, share
    cdef int i, phrase, site
    chain.count = 0
    list_derivations(chain, 0, 3)
    for site in range(chain.size + 2):
        for i in range(1 << chain.size):
            chain.events[site][i] = NAN
    for i in range(chain.count):
        scores[i] = 0
        if events is not None:
            scores[i] = event_weight * events.score(chain, chain.derivations[i])
        for phrase in range(chain.size):
            scores[i] += arc_weight * arcs[arc_of(chain.derivations[i][phrase], phrase)]
        best = max(best, scores[i])
    for i in range(chain.count):
        share = exp(scores[i] - best)
        for phrase in range(chain.size):
            odds[arc_of(chain.derivations[i][phrase], phrase)] += share
    for phrase in range(chain.size):
        best = 1e-300
        for i in range(arc_of(0, phrase), arc_of(0, phrase + 1)):
            best = max(best, odds[i])
        for i in range(arc_of(0, phrase), arc_of(0, phrase + 1)):
            odds[i] = log(odds[i] / best + 1e-4)


def log_odds(const uint32_t[:, ::1] terms, const int32_t[::1] sizes, const float[::1] arcs,
             Events events, double arc_weight, double event_weight):
    """For each arc, the log of its marginal over that of its PP's best.

    terms: each one's word, kind and special class. arcs: the perceptron's scores.
    """
    cdef Py_ssize_t i, term = 0, arc = 0
    for i in range(sizes.shape[0]):
        term += 2 * sizes[i] + 2
    if (arc_count(sizes), term, 3) != (arcs.shape[0], terms.shape[0], terms.shape[1]):
        raise ValueError("The terms and the arcs do not fit the chains.")
    result = np.zeros(arcs.shape[0])
    cdef double[::1] odds = result
    cdef Chain chain
    term = 0
    with nogil:
        for i in range(sizes.shape[0]):
            chain.terms, chain.size = <const Term*>&terms[term, 0], sizes[i]
            chain_odds(&chain, &arcs[arc], events, arc_weight, event_weight, &odds[arc])
            term, arc = term + 2 * sizes[i] + 2, arc + arc_of(0, sizes[i])
    return result.tolist()
