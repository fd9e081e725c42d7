"""Small loops over a batch's words, for which NumPy's calls cost more than the work."""
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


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
    return found


def best_allowed(const float[:, :] scores, const int32_t[::1] columns,
                 const float[:, ::1] penalties, const int32_t[::1] usual):
    """Each word's best part of speech among `columns` that its tag allows, or else `usual`.

    penalties: for each word and part of speech, 0, or minus infinity if it is not allowed.
    """
    cdef Py_ssize_t word, i, words = scores.shape[0]
    if not words == penalties.shape[0] == usual.shape[0] or scores.shape[1] != columns.shape[0]:
        raise ValueError("The scores do not fit the words.")
    for i in range(columns.shape[0]):
        if not 0 <= columns[i] < penalties.shape[1]:
            raise IndexError("A part of speech is out of range.")
    result = np.empty(words, np.int32)
    cdef int32_t[::1] out = result
    cdef float best, score
    for word in range(words):
        best, out[word] = -INFINITY, usual[word]
        for i in range(columns.shape[0]):
            score = scores[word, i] + penalties[word, columns[i]]
            if score > best:
                best, out[word] = score, columns[i]
    return result
