# distutils: language = c++
"""A grammar laid out for the chart."""
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

import numpy as np


cdef check_range(values, Py_ssize_t end, str what):
    if len(values) and not 0 <= np.min(values) <= np.max(values) < end:
        raise ValueError(f"A {what} is out of range.")


cdef class Tables:
    """A grammar laid out for the chart. It never changes, so charts may share it.

    binaries: (parent, left, right) rows, sorted by left and right.
    chains: (top, bottom, label, label, label) rows, sorted by bottom and then by label.
        The labels are columns of the outside scores of a span's labels.
    priors: what a symbol's inside score is multiplied by, to compare it within a cell's beam.
    binary_ids, chain_ids: what `best_of_each` calls each rule and chain.
    categories: a class from 0 to 62 for each symbol, by which the chart prunes from the top down.
    """

    def __init__(self, const int32_t[:, :] binaries, const double[::1] binary_weights,
                 const int32_t[:, :] chains, const double[::1] chain_weights,
                 const double[::1] priors, int start, const int32_t[::1] binary_ids,
                 const int32_t[::1] chain_ids, const int32_t[::1] categories):
        binary_rows, chain_rows = np.asarray(binaries), np.asarray(chains)
        for symbols in (binary_rows, chain_rows[:, :2], [start]):
            check_range(symbols, len(priors), "symbol")
        check_range(chain_rows[:, 2:], 2 ** 16, "label")
        check_range(categories, 63, "category")
        children = binary_rows[:, 1].astype(np.int64) << 32 | binary_rows[:, 2]
        if (
            (binaries.shape[1], chains.shape[1]) != (3, 5)
            or (len(binaries), len(chains)) != (len(binary_weights), len(chain_weights))
            or (len(binaries), len(chains)) != (len(binary_ids), len(chain_ids))
            or len(categories) != len(priors)
            or (np.diff(children) < 0).any()
            or (np.diff(chain_rows[:, 1]) < 0).any()
        ):
            raise ValueError("The rule tables are misshapen or unsorted.")
        every_symbol = np.arange(len(priors) + 1)
        firsts = np.flatnonzero(np.diff(children, prepend=-1))
        self.pairs_from = np.searchsorted(binary_rows[firsts, 1], every_symbol).astype(np.int32)
        self.pair_rights = binary_rows[firsts, 2]
        self.pair_rules = np.append(firsts, len(children)).astype(np.int32)
        changes = np.diff(chain_rows[:, 1:], axis=0, prepend=-1) != 0
        bundles = np.flatnonzero(changes.any(axis=1))
        firsts = np.flatnonzero(changes[:, :2].any(axis=1))
        self.groups_from = np.searchsorted(chain_rows[firsts, 1], every_symbol).astype(np.int32)
        self.priors, self.start = priors, start
        self.binary_ids, self.chain_ids = binary_ids, chain_ids
        self.label_columns = chain_rows[:, 2:].max(initial=-1) + 1
        cdef int i, bundle
        for i in range(binaries.shape[0]):
            self.binaries.push_back(Binary(binaries[i, 0], 0, binary_weights[i]))
        for i, bundle in zip(firsts.tolist(), np.searchsorted(bundles, firsts).tolist()):
            self.groups.push_back(Group(chains[i, 2], bundle))
        self.groups.push_back(Group(0, len(bundles)))
        self.bundles.resize(len(bundles) + 1)
        for bundle, i in enumerate(bundles.tolist()):
            self.bundles[bundle].first = i
            self.bundles[bundle].labels = chains[i, 3], chains[i, 4]
        self.bundles.back().first = chains.shape[0]
        for i in range(chains.shape[0]):
            self.chains.push_back(Chain(chains[i, 0], 0, chain_weights[i]))
        for i in range(categories.shape[0]):
            self.categories.push_back(<uint64_t>1 << categories[i])
        self.find_surroundings(binaries, chains)

    cdef find_surroundings(self, const int32_t[:, :] binaries, const int32_t[:, :] chains):
        cdef int i, side, top, bottom
        cdef Surroundings* own
        cdef Ends* ends
        cdef uint8_t[::1] is_parent = np.zeros(self.categories.size(), np.uint8)
        cdef vector[Surroundings] as_top = vector[Surroundings](self.categories.size())
        self.as_bottom.resize(self.categories.size())
        as_top[self.start] = of_root()
        for i in range(binaries.shape[0]):
            is_parent[binaries[i, 0]] = True
            for side in range(2):
                own = &as_top[binaries[i, 1 + side]]
                own.parents[side] |= self.categories[binaries[i, 0]]
                own.siblings[side] |= self.categories[binaries[i, 2 - side]]
        for i in range(chains.shape[0]):
            top, bottom = chains[i, 0], chains[i, 1]
            for side in range(2):
                self.as_bottom[bottom].parents[side] |= as_top[top].parents[side]
                self.as_bottom[bottom].siblings[side] |= as_top[top].siblings[side]
            if <size_t>chains[i, 2] >= self.label_ends.size():
                self.label_ends.resize(chains[i, 2] + 1)
            ends = &self.label_ends[chains[i, 2]]
            ends.may_be_word |= top == bottom
            if top != bottom or is_parent[top]:
                ends.tops |= self.categories[top]
            if is_parent[bottom]:
                ends.bottoms |= self.categories[bottom]
        cdef vector[int32_t] of_bottom, of_top
        cdef dict numbers = {}
        for i in range(<int>self.categories.size()):
            of_bottom.push_back(self.niche(numbers, self.categories[i], self.as_bottom[i]))
            of_top.push_back(self.niche(numbers, 0, as_top[i]))
        for i in range(binaries.shape[0]):
            self.binaries[i].niche = of_bottom[binaries[i, 0]]
        for i in range(chains.shape[0]):
            self.chains[i].niche = of_top[chains[i, 0]]

    cdef int niche(self, dict numbers, uint64_t category, Surroundings around) except -1:
        cdef Niche own = Niche(category, around)
        cdef size_t number = numbers.setdefault((<char*>&own)[:sizeof(Niche)], len(numbers))
        if number == self.niches.size():
            self.niches.push_back(own)
        return number
