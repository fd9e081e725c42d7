# distutils: language = c++
"""Each PP's possible heads with every model's opinion of them, and their ranking by the pool."""
cimport cython
from libc.math cimport INFINITY, exp, floor
from libc.stdint cimport int32_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np


cdef enum:
    NO_WORD = -1
    FLOOR = -8  # below any score that a parser stores

# What a parser says of a PP. The pool has weights for each pair of these.
cdef enum:
    NOTHING, ITS_CHOICE, ITS_POSTERIOR

# A row of `Options.scores`. The parsers' log-posteriors count from FLOOR.
cdef struct Option:
    double lexical_odds, has_lexical_odds
    double in_tree, is_trees_choice
    double in_arcs, is_arcs_choice
    double is_unlisted  # the last option of each PP stands for all other heads

cdef dict EMPTY = {}


@cython.boundscheck(True)
cdef int head_in_arcs(dict extents, list heads, int word) except -2:
    extent = extents.get(word)
    if extent is None:
        return word
    cdef int _, above, start = extent.start, stop = extent.stop
    for _ in range(start, stop):
        above = heads[word]
        if above == word or not start <= above < stop:
            break
        word = above
    return word


def shared_head(parses, int word):
    """The head of a flat noun phrase by the dependencies, where trees may choose another."""
    return head_in_arcs(parses.trees.extents, parses.arcs.heads, word)


cdef int source(phrase) except -1:
    return NOTHING if phrase is None else ITS_POSTERIOR if phrase.rivals else ITS_CHOICE


@cython.boundscheck(True)
def options(parses, list questions, dict odds):
    """The fields of `Options`, each question's row of the pool's weights, and each option's head.

    odds: the lexical model's log-odds for each head of a PP, by its last preposition.
    """
    cdef dict extents = parses.trees.extents, copulas = parses.arcs.copulas
    cdef list heads = parses.arcs.heads, relations = parses.arcs.relations
    cdef list kept = [], choices = [], sources = [], possible
    cdef dict lexical, by_tree, by_arcs
    cdef vector[Option] rows
    cdef int head, tree_head, arc_head, governor, first, inside
    for number, (phrase, in_tree, in_arcs) in enumerate(questions):
        first, inside, tree_head, arc_head = phrase.first, phrase.object, NO_WORD, NO_WORD
        lexical, by_tree = odds.get(phrase.last, EMPTY), {}
        by_arcs = EMPTY if in_arcs is None else in_arcs.rivals
        possible = [*lexical, *by_arcs]
        if in_tree is not None:
            for head, score in (<dict?>in_tree.rivals).items():
                by_tree.setdefault(head_in_arcs(extents, heads, head), score)
            tree_head = head_in_arcs(extents, heads, in_tree.head)
            possible += [*by_tree, tree_head]
        if in_arcs is not None:
            arc_head = in_arcs.head
            possible += [copulas.get(word, word) for word in by_arcs]
            possible.append(arc_head)
        for word in dict.fromkeys(possible):
            head = word
            if first <= head <= inside and head != tree_head and head != arc_head:
                continue
            governor = heads[head] if relations[head] in ("cop", "aux") else head
            rows.push_back(Option(
                lexical.get(word, 0.0), word in lexical,
                <double>by_tree.get(word, FLOOR) - <double>FLOOR, head == tree_head,
                <double>by_arcs.get(governor, FLOOR) - <double>FLOOR,
                # Dependencies cannot tell a copula from its predicate, unless that is a noun.
                head == arc_head or governor == arc_head and governor not in copulas, 0))
            kept.append(word)
        rows.push_back(Option(0, 0, 0, 0, 0, 0, 1))
        kept.append(NO_WORD)
        choices += [number] * (len(kept) - len(choices))
        sources.append(3 * source(in_tree) + source(in_arcs))
    scores = np.empty((rows.size(), 7))
    cdef double[:, ::1] out = scores
    for head in range(<int>rows.size()):
        (<Option*>&out[head, 0])[0] = rows[head]
    return scores, np.array(choices, np.int32), np.array(sources, np.int32), kept


def ranked(const double[:, ::1] scores, const int32_t[::1] choices, const double[:, ::1] weights,
           const int32_t[::1] sources, list names not None, double least):
    """For each choice, its options' (probability, name), best first, and then down to `least`.

    scores, choices: those of `Options`, whose `probabilities` are the plain version.
    sources: each choice's row of `weights`.
    A choice's last option stands for all that are not listed, and is left out.
    """
    cdef Py_ssize_t choice, i, k, start, end = 0, count = scores.shape[0]
    if not choices.shape[0] == len(names) == count or scores.shape[1] != weights.shape[1]:
        raise ValueError("The options do not fit their weights.")
    cdef list found = []
    cdef vector[pair[double, int]] own
    cdef double total, best, mass
    for choice in range(sources.shape[0]):
        if not 0 <= sources[choice] < weights.shape[0]:
            raise IndexError("A choice has no weights.")
        own.clear()
        start, best, mass = end, -INFINITY, 0
        while end < count and choices[end] == choice:
            total = 0
            for k in range(scores.shape[1]):
                total += scores[end, k] * weights[sources[choice], k]
            own.push_back(pair[double, int](total, names[end]))
            best, end = max(best, total), end + 1
        for i in range(end - start):
            own[i].first = exp(own[i].first - best)
            mass += own[i].first
        own.resize(max(end - start - 1, 0))
        for i in range(<Py_ssize_t>own.size()):
            own[i].first = floor(own[i].first / mass * 1e4) / 1e4
            own[i].first = own[i].first if own[i].first >= 0 else 0  # a NaN cannot be sorted
        sort(own.rbegin(), own.rend())
        while own.size() > 1 and own.back().first < least:
            own.pop_back()
        found.append(own)
    return found
