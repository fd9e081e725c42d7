# distutils: language = c++
"""Packed forests: the likely part of a chart, kept so that later rounds of EM need no parsing.

An edge is a row of (node, left, right). A chain has NONE on the right. A word has LEAF there, and
on the left the number of its leaf. A node's edges come before any edge that uses it, and the last
edge is one of the root's.
"""
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    NONE = -1
    LEAF = -2


def pack(const int32_t[:, ::1] likely, const double[::1] posteriors):
    """The edges and weights of a forest, from those of `Chart.likely_edges`.

    The weights of a node's edges sum to one, so every inside score is 1 until the leaves change.
    An edge whose child lost all its own edges is left out.
    """
    cdef int count = likely.shape[0], kept = 0, nodes = 0, i, item, left, right
    if likely.shape[1] < 4 or len(posteriors) != count:
        raise ValueError("The edges are misshapen.")
    cdef int items = 0
    for i in range(count):
        if likely[i, 0] < 0 or likely[i, 2] < 0 or likely[i, 3] < NONE:
            raise ValueError("An item is out of range.")
        items = max(items, likely[i, 0] + 1, likely[i, 3] + 1)
        if likely[i, 1] != NONE:
            items = max(items, likely[i, 2] + 1)
    cdef int32_t[:, ::1] edges = np.empty((count, 3), np.int32)
    cdef float[::1] weights = np.empty(count, np.float32)
    cdef vector[int32_t] node_of = vector[int32_t](items, NONE)
    cdef vector[double] totals = vector[double](count)
    with nogil:
        for i in range(count - 1, -1, -1):
            item, left, right = likely[i, 0], likely[i, 2], likely[i, 3]
            if likely[i, 1] == NONE:
                right = LEAF
            elif node_of[left] == NONE or right != NONE and node_of[right] == NONE:
                continue
            else:
                left, right = node_of[left], NONE if right == NONE else node_of[right]
            if node_of[item] == NONE:
                node_of[item] = nodes
                nodes += 1
            edges[kept, 0], edges[kept, 1], edges[kept, 2] = node_of[item], left, right
            weights[kept] = posteriors[i]
            totals[node_of[item]] += weights[kept]
            kept += 1
        for i in range(kept):
            weights[i] /= totals[edges[i, 0]]
        if count and node_of[likely[0, 0]] == NONE:
            kept = 0
    return np.asarray(edges)[:kept], np.asarray(weights)[:kept]


def count_leaves(const int32_t[:, ::1] edges, const float[::1] weights, const int32_t[::1] offsets,
                 const double[::1] leaves, bint best_only):
    """Each forest's log score, and how often each leaf is used in them all.

    Forest i has the edges from offsets[i] to offsets[i + 1]. `leaves` holds the leaves' scores.
    With `best_only`, a forest counts as its best derivation, and otherwise as its expectation.
    """
    cdef int forests = offsets.shape[0] - 1, forest, first, size
    sizes = np.diff(offsets)
    if (
        edges.shape[1] != 3 or forests < 0 or offsets[0] != 0 or (sizes <= 0).any()
        or not offsets[forests] == len(edges) == len(weights)
    ):
        raise ValueError("The forests are misshapen.")
    cdef double[::1] scores = np.empty(forests), counts = np.zeros(len(leaves))
    cdef vector[double] inside, outside
    cdef vector[int32_t] best
    cdef double total
    with nogil:
        for forest in range(forests):
            first, size = offsets[forest], offsets[forest + 1] - offsets[forest]
            inside.assign(size, 0)
            outside.assign(size, 0)
            best.assign(size if best_only else 0, NONE)
            total = fill_inside(<const Edge*>&edges[first, 0], &weights[first], size, leaves,
                                inside.data(), best.data() if best_only else NULL)
            scores[forest] = log(total)
            if 0 < total < INFINITY:
                outside[edges[first + size - 1, 0]] = 1 / total
                add_counts(<const Edge*>&edges[first, 0], &weights[first], size, leaves,
                           inside.data(), best.data() if best_only else NULL, outside.data(),
                           counts)
    return np.asarray(scores), np.asarray(counts)


cdef struct Edge:
    int32_t node
    int32_t left
    int32_t right


cdef double fill_inside(const Edge* edges, const float* weights, int size,
                        const double[::1] leaves, double* inside,
                        int32_t* best) except -1 nogil:
    """Return the root's score. If `best` is given, it gets each node's best edge."""
    cdef int i
    cdef Edge edge
    cdef double value
    for i in range(size):
        edge = edges[i]
        if not (0 <= edge.node < size and LEAF <= edge.right < size and weights[i] >= 0
                and 0 <= edge.left < (leaves.shape[0] if edge.right == LEAF else size)):
            raise ValueError("An edge is out of range.")
        value = weights[i] * (leaves[edge.left] if edge.right == LEAF else inside[edge.left])
        if edge.right >= 0:
            value *= inside[edge.right]
        if best == NULL:
            inside[edge.node] += value
        elif value > inside[edge.node]:
            inside[edge.node], best[edge.node] = value, i
    return inside[edges[size - 1].node]


cdef void add_counts(const Edge* edges, const float* weights, int size, const double[::1] leaves,
                     const double* inside, const int32_t* best, double* outside,
                     double[::1] counts) noexcept nogil:
    cdef int i
    cdef Edge edge
    cdef double above
    for i in range(size - 1, -1, -1):
        edge = edges[i]
        if best != NULL and best[edge.node] != i:
            continue
        above = outside[edge.node] * weights[i]
        if edge.right == LEAF:
            counts[edge.left] += above * leaves[edge.left]
        elif edge.right == NONE:
            outside[edge.left] += above
        else:
            outside[edge.left] += above * inside[edge.right]
            outside[edge.right] += above * inside[edge.left]
