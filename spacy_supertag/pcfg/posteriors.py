"""What inside-outside says of one sentence: the posteriors of its brackets, and its k best trees.

Smoothing gives one tree many derivations, so the k best derivations would nearly all be the same
tree. `_k_best.pyx` lists distinct trees, each with the sum of its derivations' probabilities.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from ..treebank.frames import split_supertag
from ..util.arrays import Doubles, Ints
from ._k_best import Enumeration
from ._restoring import Choice
from .decoder import Decoder
from .grammar import NONE
from .span_labels import bracket_categories

Bracket: TypeAlias = tuple[int, int, str]  # its first word, the one past its last, and its category


class Posteriors:
    """`edges` and `posteriors` are those of `Chart.likely_edges`."""

    def __init__(self, decoder: Decoder, edges: Ints, posteriors: Doubles) -> None:
        self._decoder, self._edges, self._posteriors = decoder, edges, posteriors
        self._is_chain = (edges[:, 3] == NONE) & (edges[:, 1] != NONE)

    def _chains(self) -> Iterator[tuple[int, int, int, float]]:
        """The first and last word, the grammar's number and the posterior of each likely chain."""
        is_chain = self._is_chain
        rules, firsts, lasts = self._edges[is_chain][:, [1, 4, 5]].T
        columns = firsts, lasts, self._decoder.chain_ids[rules], self._posteriors[is_chain]
        return zip(*(column.tolist() for column in columns), strict=True)

    def brackets(self) -> dict[Bracket, float]:
        grammar, found = self._decoder.grammar, defaultdict[Bracket, float](float)
        for first, last, chain, share in self._chains():
            for category in bracket_categories(grammar.labels[grammar.chains[chain, 2]].categories):
                found[first, last + 1, category] += share
        return found

    def tags(self) -> dict[tuple[int, str], float]:
        """By word and tag."""
        found = defaultdict[tuple[int, str], float](float)
        for first, last, chain, share in self._chains():
            if first == last:
                symbol = self._decoder.grammar.chain_rules(chain)[-1].parent
                found[first, split_supertag(symbol.label)[0]] += share
        return found

    def best_trees(self, k: int) -> list[tuple[float, Ints]]:
        """The probability and the choices of up to `k` likely distinct trees, best first."""
        decoder, items, rules = self._decoder, self._edges[:, 0], self._edges[:, 1]
        shares = self._posteriors / np.bincount(items, self._posteriors)[items]
        wrappings = list(map(decoder.wrapping, self._is_chain.tolist(), rules.tolist()))
        totals, choices = Enumeration(items, self._edges[:, 1:5], shares, wrappings).best(k)
        chains, binaries = choices[:, :, 0], choices[:, :, 1]
        chains[:] = decoder.chain_ids[chains]
        binaries[binaries != Choice.WORD] = decoder.binary_ids[binaries[binaries != Choice.WORD]]
        return [(float(totals[i]), choices[i]) for i in np.argsort(-totals, kind="stable")]
