"""`Options.probabilities` and the ranking of each choice's options, in one call."""
from libc.math cimport exp, floor
from libc.stdint cimport int32_t


def ranked(const double[:, ::1] scores, const int32_t[::1] choices, const double[:, ::1] weights,
           const int32_t[::1] sources, list names not None, double least):
    """For each choice, its options' (probability, name), best first, and then down to `least`.

    sources: each choice's row of `weights`.
    A choice's last option stands for all that are not listed, and is left out.
    """
    cdef Py_ssize_t choice, i, k, start = 0, end, count = scores.shape[0]
    if not choices.shape[0] == len(names) == count or scores.shape[1] != weights.shape[1]:
        raise ValueError("The options do not fit their weights.")
    cdef list found = [], totals, own
    cdef double total, best, mass
    for choice in range(sources.shape[0]):
        if not 0 <= sources[choice] < weights.shape[0]:
            raise IndexError("A choice has no weights.")
        totals, end = [], start
        while end < count and choices[end] == choice:
            total = 0
            for k in range(scores.shape[1]):
                total += scores[end, k] * weights[sources[choice], k]
            totals.append(total)
            end += 1
        best, mass, own = max(totals), 0, []
        for total in totals:
            mass += exp(total - best)
        for i in range(start, end - 1):
            total = totals[i - start]
            own.append((floor(exp(total - best) / mass * 1e4) / 1e4, names[i]))
        own.sort(reverse=True)
        while len(own) > 1 and own[len(own) - 1][0] < least:
            own.pop()
        found.append(own)
        start = end
    return found
