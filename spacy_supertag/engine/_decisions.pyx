"""Small loops over a batch's words, for which NumPy's calls cost more than the work."""
from cpython.object cimport PyObject
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(PyObject*)


def named_candidates(const int32_t[:, ::1] ids, const float[:, ::1] probabilities, names):
    """See `Candidates.named`."""
    if (ids.shape[0], ids.shape[1]) != (probabilities.shape[0], probabilities.shape[1]):
        raise ValueError("Each candidate needs a probability.")
    cdef Py_ssize_t word, i
    cdef list found = [], own
    for word in range(ids.shape[0]):
        own = []
        for i in range(ids.shape[1]):
            if ids[word, i] >= 0:
                own.append(names[ids[word, i]])
                own.append(probabilities[word, i])
        found.append(tuple(own))
        if own:  # it holds no cycle, and the collector would take as long to see that
            PyObject_GC_UnTrack(<PyObject*>found[word])
    return found


def best_allowed(const float[:, :] scores, const int32_t[::1] columns,
                 const float[:, ::1] penalties, const int32_t[::1] tags, const int32_t[::1] usual):
    """Each word's best part of speech among `columns` that its tag allows, or else `usual`.

    penalties: for each tag and part of speech, 0, or minus infinity if it is not allowed.
        With None, all are.
    """
    cdef Py_ssize_t word, i, words = scores.shape[0]
    if not words == tags.shape[0] == usual.shape[0] or scores.shape[1] != columns.shape[0]:
        raise ValueError("The scores do not fit the words.")
    for i in range(0 if penalties is None else columns.shape[0]):
        if not 0 <= columns[i] < penalties.shape[1]:
            raise IndexError("A part of speech is out of range.")
    result = np.empty(words, np.int32)
    cdef int32_t[::1] out = result
    cdef float best, score
    for word in range(words):
        if penalties is not None and not 0 <= tags[word] < penalties.shape[0]:
            raise IndexError("A tag is out of range.")
        best, out[word] = -INFINITY, usual[word]
        for i in range(columns.shape[0]):
            score = scores[word, i]
            if penalties is not None:
                score += penalties[tags[word], columns[i]]
            if score > best:
                best, out[word] = score, columns[i]
    return result


def put_first(const int32_t[::1] decisions, int32_t[:, ::1] ids, float[:, ::1] shares):
    """See `supertags.led_by`."""
    cdef Py_ssize_t word, i, place, count = ids.shape[1]
    if not decisions.shape[0] == ids.shape[0] == shares.shape[0] or count != shares.shape[1]:
        raise ValueError("The candidates do not fit the words.")
    cdef double own, ahead
    for word in range(ids.shape[0] if count else 0):
        if ids[word, 0] == decisions[word]:
            continue
        place, own, ahead = count - 1, 0, 0
        for i in range(count):
            if ids[word, i] == decisions[word]:
                place, own = i, shares[word, i]
        for i in range(count):
            ahead += shares[word, i] * (ids[word, i] != decisions[word] and shares[word, i] >= own)
        for i in range(count):
            if shares[word, i] >= own:
                shares[word, i] = <float>(shares[word, i] * (ahead + own) / (2 * ahead))
        for i in range(place, 0, -1):
            ids[word, i], shares[word, i] = ids[word, i - 1], shares[word, i - 1]
        ids[word, 0], shares[word, 0] = decisions[word], <float>((ahead + own) / 2)
        for place in range(1, count):  # those that gave way may have fallen behind others
            shares[word, place], i = min(shares[word, place], shares[word, 0]), place
            while i > 1 and shares[word, i] > shares[word, i - 1]:
                ids[word, i], ids[word, i - 1] = ids[word, i - 1], ids[word, i]
                shares[word, i], shares[word, i - 1] = shares[word, i - 1], shares[word, i]
                i -= 1
