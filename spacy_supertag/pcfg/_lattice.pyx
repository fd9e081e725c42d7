# distutils: language = c++
"""The word symbols that each word of a batch may be, with their weights."""
cimport cython
from libc.stdint cimport int32_t
from libcpp.algorithm cimport copy, lower_bound
from libcpp.vector cimport vector

import numpy as np


cdef extern from "powers.h" nogil:
    void multiply_by_powers(double*, const double*, float, Py_ssize_t)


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


@cython.final
cdef class Lattices:
    """A lexicon's tables. A word with row r has, with symbol s of group g = `groups[s]`, the mass

        counts[r, s] + shares[s] * (spread[r, g] + novelty[r] * by_signature[signatures[r], g])

    and its probability given s is that over `totals[kinds[r], s]`. The symbols of supertag i run
    from `supertag_offsets[i]` to the next offset.
    """
    cdef SparseRows counts, spread
    cdef const int32_t[::1] signatures, kinds, groups, supertag_offsets
    cdef const double[::1] novelty, shares
    cdef const float[:, ::1] by_signature
    cdef const double[:, ::1] totals

    def __init__(self, SparseRows counts not None, SparseRows spread not None, novelty, signatures,
                 kinds, by_signature, groups, shares, totals, supertag_offsets):
        self.counts, self.spread, self.novelty = counts, spread, novelty
        self.signatures, self.kinds, self.by_signature = signatures, kinds, by_signature
        self.groups, self.shares, self.totals = groups, shares, totals
        self.supertag_offsets = supertag_offsets
        if (
            not counts.width == len(groups) == len(shares) == totals.shape[1]
            or supertag_offsets[len(supertag_offsets) - 1] != counts.width
            or spread.width != by_signature.shape[1]
            or not len(novelty) == len(signatures) == len(kinds)
            or not all_below(groups, spread.width) or not all_below(kinds, len(totals))
            or not all_below(signatures, len(by_signature))
        ):
            raise ValueError("The lexicon's tables do not fit each other.")

    def of(self, const int32_t[:] rows, const int32_t[:, :] candidates, const float[:, :] scores,
           double power, double floor):
        """Offsets by word, symbols, and their weights `score * probability ** power`.

        rows: (words,). Each word's row in the lexicon.
        candidates, scores: (words, k). Each word's supertags, where -1 is none. With None, all
            supertags have a score of 1.
        floor: symbols whose mass is below this share of the word's largest are left out.
        """
        cdef int n = rows.shape[0], supertags = self.supertag_offsets.shape[0] - 1
        cdef bint guided = candidates is not None
        if not all_below(rows, self.novelty.shape[0]) or guided and (
            candidates.shape[0] != n or scores.shape[0] != n
            or candidates.shape[1] != scores.shape[1]
        ):
            raise ValueError("The words do not fit the lexicon.")
        cdef vector[double] own = vector[double](self.counts.width)
        cdef vector[double] pooled = vector[double](self.spread.width), weights, masses
        cdef vector[int32_t] symbols
        found = np.zeros(n + 1, np.int32)
        cdef int32_t[::1] offsets = found
        cdef int word, row, choice, supertag, symbol, group
        cdef size_t entry, kept = 0
        cdef double mass, largest
        with nogil:
            symbols.reserve(32 * n)
            weights.reserve(32 * n)
            masses.reserve(32 * n)
            for word in range(n):
                row, largest = rows[word], 0
                self.counts.scatter(row, own.data(), 1)
                self.spread.scatter(row, pooled.data(), 1)
                for choice in range(candidates.shape[1] if guided else supertags):
                    supertag = candidates[word, choice] if guided else choice
                    if not 0 <= supertag < supertags:
                        continue
                    for symbol in range(self.supertag_offsets[supertag],
                                        self.supertag_offsets[supertag + 1]):
                        group = self.groups[symbol]
                        mass = own[symbol] + self.shares[symbol] * (
                            pooled[group]
                            + self.novelty[row] * self.by_signature[self.signatures[row], group])
                        if mass > 0:
                            largest = max(largest, mass)
                            masses.push_back(mass)
                            symbols.push_back(symbol)
                            weights.push_back(scores[word, choice] if guided else 1)
                for entry in range(kept, symbols.size()):
                    if masses[entry] >= floor * largest:
                        symbols[kept], weights[kept] = symbols[entry], weights[entry]
                        masses[kept] = masses[entry] / self.totals[self.kinds[row], symbols[kept]]
                        kept += 1
                symbols.resize(kept)
                weights.resize(kept)
                masses.resize(kept)
                offsets[word + 1] = kept
                self.counts.scatter(row, own.data(), 0)
                self.spread.scatter(row, pooled.data(), 0)
            if power == 1:
                for entry in range(kept):
                    weights[entry] *= masses[entry]
            else:
                multiply_by_powers(weights.data(), masses.data(), power, kept)
        result = found, np.empty(kept, np.int32), np.empty(kept)
        cdef int32_t[::1] out_symbols = result[1]
        cdef double[::1] out_weights = result[2]
        if kept:
            copy(symbols.begin(), symbols.end(), &out_symbols[0])
            copy(weights.begin(), weights.end(), &out_weights[0])
        return result
