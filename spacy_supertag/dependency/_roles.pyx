"""See `roles.py`."""
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np


cdef int best_without(const float* scores, const int32_t[::1] roles, int taken) noexcept nogil:
    """The best relation whose role has no bit in `taken`."""
    cdef int relation, best = 0
    cdef float top = -INFINITY
    for relation in range(roles.shape[0]):
        if scores[relation] > top and not taken & roles[relation]:
            best, top = relation, scores[relation]
    return best


def best_relations(const float[:, ::1] scores, const int32_t[::1] heads, const int32_t[::1] roles):
    """Each word's best relation, unless a sibling has more need of its role.

    scores: (words, relations), logarithmic. heads: (words,), where a root is its own.
    roles: (relations,). 1 or 2 for a role that a head has at most once, else 0.
    """
    cdef int word, role, head, words = heads.shape[0], free = 0
    if (scores.shape[0], scores.shape[1]) != (words, roles.shape[0]) or not roles.shape[0]:
        raise ValueError("The scores do not fit the words.")
    for role in range(roles.shape[0]):
        free += roles[role] == 0
        if not 0 <= roles[role] <= 2:
            raise ValueError("A role is out of range.")
    result = np.empty(words, np.int32)
    cdef int32_t[::1] best = result
    # By head: the roles that are filled, and for each the word with most to lose, counted from 1.
    cdef int32_t[:, ::1] holders = np.zeros((words, 3), np.int32)
    cdef float[::1] losses = np.empty(words, np.float32)
    for word in range(words):
        if not 0 <= heads[word] < words:
            raise IndexError(f"There is no head {heads[word]}.")
        best[word] = best_without(&scores[word, 0], roles, 0)
        role, head = roles[best[word]], heads[word]
        if role and head != word:
            losses[word] = (scores[word, best[word]]
                            - scores[word, best_without(&scores[word, 0], roles, 3)])
            if not holders[head, role] or losses[word] > losses[holders[head, role] - 1]:
                holders[head, role] = word + 1
            holders[head, 0] |= role
    for word in range(words if free else 0):
        role, head = roles[best[word]], heads[word]
        if role and head != word and holders[head, role] != word + 1:
            best[word] = best_without(&scores[word, 0], roles, holders[head, 0])
            holders[head, 0] |= roles[best[word]]
    return result
