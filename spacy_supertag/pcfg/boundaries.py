"""The boundary figure of merit of Caraballo and Charniak (1998).

It says how well each symbol suits the tags just outside a span. Without a scorer, this is what lets
the chart's beam be narrow: most symbols that fit a span's own words cannot stand next to its
neighbours. It prunes, and is no part of a tree's probability.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.labels import split_label
from ..treebank.symbols import Derivation
from ..util.arrays import Floats, numbered
from .decoder import Words
from .grammar import Grammar
from .span_labels import chains, labelled_spans

_EDGE = ""  # the tag of what is before a sentence, and after it
_SMOOTHING = 3.0
_LEAST_TAG_SHARE = 0.003


def _tag_ids(grammar: Grammar) -> list[int]:
    tags = [split_supertag(symbol.label)[0] for symbol in grammar.word_symbols]
    return list(map(numbered([_EDGE, *tags]).__getitem__, tags))


def count_neighbours(grammar: Grammar, derivations: Iterable[Derivation]) -> dict[str, Any]:
    """How often each symbol tops a span with each tag before it (side 0) and after it (side 1)."""
    ids, tag_ids = numbered(grammar.symbols), _tag_ids(grammar)
    counts: Counter[tuple[int, int, int]] = Counter()
    for derivation in derivations:
        tags = [0, *(tag_ids[ids[rule.parent]] for rule in derivation if not rule.children), 0]
        spans = labelled_spans(derivation)[::-1]
        for (first, last, _), (unaries, rule) in zip(spans, chains(derivation), strict=True):
            top = ids[(*unaries, rule)[0].parent]
            counts[0, tags[first], top] += 1
            counts[1, tags[last + 2], top] += 1
    cells = sorted(counts)
    return {
        "cells": np.array(cells, np.int32).T.copy(),
        "counts": np.array([counts[cell] for cell in cells], np.int32),
    }


class BoundaryMerit:
    def __init__(self, grammar: Grammar, neighbours: dict[str, Any]) -> None:
        self._tags = np.array(_tag_ids(grammar), np.int32)
        self._occurrences = grammar.occurrences
        counts = np.zeros((2, self._tags.max() + 1, len(grammar.symbols)))
        counts[tuple(neighbours["cells"])] = neighbours["counts"]
        # A symbol leans on its kin: those of its category that grow in the same direction.
        kinds = [
            (s.kind, split_label(split_supertag(s.label)[0]).category, "left" in s.features)
            for s in grammar.symbols
        ]
        kin = np.array(list(map(numbered(kinds).__getitem__, kinds)))
        of_kin = np.array([[np.bincount(kin, row) for row in side] for side in counts])
        overall = counts.sum(axis=2, keepdims=True) + 1
        overall /= overall.sum(axis=1, keepdims=True)
        smoothed = overall
        for table, members in ((of_kin, kin), (counts, slice(None))):
            mixed = table + _SMOOTHING * smoothed
            smoothed = (mixed / mixed.sum(axis=1, keepdims=True))[:, :, members]
        # The last column is for the symbol that a decoder adds for its glue.
        lifts = np.pad(smoothed / overall, ((0, 0), (0, 0), (0, 1)), constant_values=1)
        self._lifts = lifts.astype(np.float32)

    def of(self, words: Words) -> Floats:
        """The `context` of a sentence, as `Chart.best` takes it."""
        offsets, symbols, weights = words
        entries, tags = slice(offsets[0], offsets[-1]), self._lifts.shape[1]
        places = np.repeat(np.arange(1, len(offsets)), np.diff(offsets))
        shares = np.bincount(
            places * tags + self._tags[symbols[entries]],
            weights[entries] * self._occurrences[symbols[entries]],
            (len(offsets) + 1) * tags,
        ).reshape(-1, tags)
        shares[[0, -1], 0] = 1
        shares = shares / shares.sum(axis=1, keepdims=True).clip(min=1e-300)
        present = np.flatnonzero(shares.max(axis=0) >= _LEAST_TAG_SHARE)
        outside = np.stack([shares[:-2, present], shares[2:, present]]).astype(np.float32)
        return outside @ self._lifts[:, present]
