# distutils: language = c++
"""The word symbols that each word of a batch may be, with their weights."""
from libc.math cimport pow
from libc.stdint cimport INT32_MAX, int32_t
from libcpp.algorithm cimport lower_bound
from libcpp.vector cimport vector

import numpy as np


cdef class SparseRows:
    """Row r holds `values[offsets[r]:offsets[r + 1]]`, at those `columns`."""
    cdef const int32_t[::1] offsets
    cdef const int32_t[::1] columns
    cdef const float[::1] values
    cdef int width

    def __init__(self, offsets, columns, values, int width):
        if (
            offsets[0] != 0 or (np.diff(offsets) < 0).any()
            or not offsets[len(offsets) - 1] == len(columns) == len(values)
            or np.min(columns, initial=0) < 0 or np.max(columns, initial=-1) >= width
        ):
            raise ValueError("A sparse table is misshapen.")
        self.offsets, self.columns, self.values, self.width = offsets, columns, values, width

    def at(self, const int32_t[:] rows, const int32_t[:] columns):
        """The values of these cells. The columns of each row must ascend."""
        if len(rows) != len(columns):
            raise ValueError("Each cell needs a row and a column.")
        cdef double[::1] found = np.zeros(len(rows))
        cdef const int32_t* first = &self.columns[0]
        cdef const int32_t* end
        cdef const int32_t* place
        cdef Py_ssize_t i
        with nogil:
            for i in range(rows.shape[0]):
                if 0 <= rows[i] < self.offsets.shape[0] - 1:
                    end = first + self.offsets[rows[i] + 1]
                    place = lower_bound(first + self.offsets[rows[i]], end, columns[i])
                    if place != end and place[0] == columns[i]:
                        found[i] = self.values[place - first]
        return np.asarray(found)

    cdef inline void scatter(self, int row, double* dense, double share) noexcept nogil:
        cdef int entry
        if 0 <= row < self.offsets.shape[0] - 1:
            for entry in range(self.offsets[row], self.offsets[row + 1]):
                dense[self.columns[entry]] = share * self.values[entry]


cdef bint all_below(const int32_t[:] values, Py_ssize_t end) noexcept:
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        if not 0 <= values[i] < end:
            return False
    return True


def lattice(const int32_t[:, ::1] words, const double[::1] novelty, SparseRows counts not None,
            SparseRows spread not None, const float[:, ::1] by_signature,
            const int32_t[::1] groups, const double[::1] shares, const double[:, ::1] totals,
            const int32_t[::1] supertag_offsets, const int32_t[:, ::1] candidates,
            const float[:, ::1] scores, double power, double floor):
    """Weigh each symbol s of each word by `score * (t / totals[k, s]) ** power`, where

        t = counts[word, s] + shares[s] * (spread[word, g] + novelty * by_signature[signature, g])

    and g is `groups[s]`. Returns offsets by word, symbols and weights.

    words: (row in the lexicon, signature, k) for each word.
    supertag_offsets: the symbols of supertag i run from here[i] to here[i + 1].
    candidates, scores: each word's supertags, padded with -1, or None for all with a score of 1.
    floor: symbols whose t is below this share of the word's largest are left out.
    """
    cdef int n = words.shape[0], supertags = supertag_offsets.shape[0] - 1
    cdef bint guided = candidates is not None
    if (
        not counts.width == len(groups) == len(shares) == totals.shape[1]
        or supertag_offsets[supertags] != counts.width or words.shape[1] != 3
        or spread.width != by_signature.shape[1] or novelty.shape[0] != n
        or not all_below(groups, spread.width)
        or not all_below(words[:, 0], INT32_MAX)
        or not all_below(words[:, 1], by_signature.shape[0])
        or not all_below(words[:, 2], totals.shape[0])
        or guided and (candidates.shape[0], candidates.shape[1]) != (n, scores.shape[1])
        or guided and scores.shape[0] != n
    ):
        raise ValueError("The lexicon's tables do not fit each other.")
    cdef vector[double] own = vector[double](counts.width), pooled = vector[double](spread.width)
    cdef vector[int32_t] symbols
    cdef vector[double] weights, masses
    cdef int32_t[::1] offsets = np.zeros(n + 1, np.int32)
    cdef int word, choice, supertag, symbol, group
    cdef size_t entry, kept
    cdef double mass, largest
    with nogil:
        for word in range(n):
            counts.scatter(words[word, 0], own.data(), 1)
            spread.scatter(words[word, 0], pooled.data(), 1)
            masses.clear()
            largest = 0
            for choice in range(candidates.shape[1] if guided else supertags):
                supertag = candidates[word, choice] if guided else choice
                if not 0 <= supertag < supertags:
                    continue
                for symbol in range(supertag_offsets[supertag], supertag_offsets[supertag + 1]):
                    group = groups[symbol]
                    mass = own[symbol] + shares[symbol] * (
                        pooled[group] + novelty[word] * by_signature[words[word, 1], group])
                    if mass > 0:
                        largest = max(largest, mass)
                        masses.push_back(mass)
                        symbols.push_back(symbol)
                        weights.push_back(scores[word, choice] if guided else 1)
            kept = offsets[word]
            for entry in range(offsets[word], symbols.size()):
                mass, symbol = masses[entry - offsets[word]], symbols[entry]
                if mass >= floor * largest:
                    symbols[kept] = symbol
                    mass /= totals[words[word, 2], symbol]
                    weights[kept] = weights[entry] * (mass if power == 1 else pow(mass, power))
                    kept += 1
            symbols.resize(kept)
            weights.resize(kept)
            offsets[word + 1] = kept
            counts.scatter(words[word, 0], own.data(), 0)
            spread.scatter(words[word, 0], pooled.data(), 0)
    if symbols.empty():
        return np.asarray(offsets), np.empty(0, np.int32), np.empty(0)
    return (np.asarray(offsets), np.array(<int32_t[:symbols.size()]>symbols.data()),
            np.array(<double[:weights.size()]>weights.data()))
