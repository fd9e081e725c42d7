"""Choosing each predicate's roles under the constraints of Punyakanok, Roth and Yih (2008).

Their integer program maximises the expected number of right roles. Few roles of a predicate are
likely at all, so branch and bound solves it here.
"""
cimport cython
from libc.stdint cimport int32_t

import numpy as np

cpdef enum Kind:
    MODIFIER
    CORE  # at most one of each label
    REFERENCE  # `R-`, which needs the role that it refers to
    CONTINUATION  # `C-`, which needs that role before it

cdef enum:
    MOST_OPTIONS = 20  # for one predicate. The least likely beyond these are passed over

cdef struct Option:
    float gain
    int32_t candidate, label, kind, base, first, last

cdef struct Search:
    Option[MOST_OPTIONS] options  # best first
    float[MOST_OPTIONS + 1] rest  # the sum of the gains from each on
    int count
    unsigned int best  # a bit for each option
    float best_gain


cdef void offer(Search* search, Option option) noexcept nogil:
    cdef int place = search.count
    search.count = min(place + 1, <int>MOST_OPTIONS)
    while place and search.options[place - 1].gain < option.gain:
        if place < MOST_OPTIONS:
            search.options[place] = search.options[place - 1]
        place -= 1
    if place < MOST_OPTIONS:
        search.options[place] = option


cdef bint fits(const Search* search, unsigned int chosen, int new) noexcept nogil:
    cdef const Option* own = &search.options[new]
    cdef const Option* other
    cdef int i
    for i in range(new):
        other = &search.options[i]
        if chosen >> i & 1 and (other.first <= own.last and own.first <= other.last
                                or own.kind == CORE and own.label == other.label):
            return False
    return True


cdef bint is_whole(const Search* search, unsigned int chosen) noexcept nogil:
    """Whether each reference and continuation has its role."""
    cdef const Option* own
    cdef int i, k
    for i in range(search.count):
        own = &search.options[i]
        if chosen >> i & 1 and own.kind >= REFERENCE:
            for k in range(search.count):
                if chosen >> k & 1 and search.options[k].label == own.base and (
                    own.kind == REFERENCE or search.options[k].first < own.first
                ):
                    break
            else:
                return False
    return True


cdef void branch(Search* search, int i, unsigned int chosen, float gain) noexcept nogil:
    if gain + search.rest[i] <= search.best_gain:
        return
    if i == search.count:
        if is_whole(search, chosen):
            search.best, search.best_gain = chosen, gain
        return
    if fits(search, chosen, i):
        branch(search, i + 1, chosen | 1u << i, gain + search.options[i].gain)
    branch(search, i + 1, chosen, gain)


def best_roles(const float[:, :] probabilities, const int32_t[:] owners,
               const int32_t[:, :] words, const int32_t[:, ::1] labels, float cost):
    """Each candidate's label, or 0 for none.

    probabilities: (candidates, labels). The first label is "no role".
    owners: each one's predicate. A predicate's lie together. words: each one's first and last.
    labels: each one's `Kind`, and the label that it refers to or continues.
    cost: a role gains its probability less this.
    """
    cdef Py_ssize_t row, count = owners.shape[0]
    if (probabilities.shape[0] != count or probabilities.shape[1] != labels.shape[0]
            or words.shape[0] != count or words.shape[1] < 2 or labels.shape[1] != 2):
        raise ValueError("The probabilities do not fit the candidates and the labels.")
    result = np.zeros(count, np.int32)
    cdef int32_t[::1] best = result
    cdef Search search
    cdef int label, i
    search.count = 0
    with nogil:
        for row in range(count):
            for label in range(1, labels.shape[0] if probabilities[row, 0] < 1 - cost else 0):
                if probabilities[row, label] > cost:
                    offer(&search, Option(probabilities[row, label] - cost, row, label,
                                          labels[label, 0], labels[label, 1],
                                          words[row, 0], words[row, 1]))
            if row + 1 == count or owners[row + 1] != owners[row]:
                search.rest[search.count], search.best, search.best_gain = 0, 0, 0
                for i in range(search.count - 1, -1, -1):
                    search.rest[i] = search.rest[i + 1] + search.options[i].gain
                branch(&search, 0, 0, 0)
                for i in range(search.count):
                    if search.best >> i & 1:
                        best[search.options[i].candidate] = search.options[i].label
                search.count = 0
    return result


@cython.boundscheck(True)
def listed_roles(const int32_t[:] labels, const int32_t[:] owners, const int32_t[:, :] words,
                 const int32_t[:] predicates):
    """The candidates that have a label, by predicate and in the order of the text.

    predicates: the owners that count, in order. A row has the owner's place among them, the label,
    the first word and the last.
    """
    result = np.empty((labels.shape[0], 4), np.int32)
    cdef int32_t[:, ::1] roles = result
    cdef Py_ssize_t row, k, place, count = 0, owner = 0
    for row in range(labels.shape[0]):
        if labels[row]:
            while predicates[owner] != owners[row]:
                owner += 1
            place, count = count, count + 1
            while place and roles[place - 1, 0] == owner and roles[place - 1, 2] > words[row, 0]:
                for k in range(4):
                    roles[place, k] = roles[place - 1, k]
                place -= 1
            roles[place, 0], roles[place, 1] = owner, labels[row]
            roles[place, 2], roles[place, 3] = words[row, 0], words[row, 1]
    return result[:count]
