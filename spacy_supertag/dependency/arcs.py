"""Arcs and parts as arrays, for a run of sentences."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..util.arrays import Floats, Ints, offsets_of
from . import _first_order

NO_WORD = -1


def parts_of(heads: ArrayLike, modifiers: ArrayLike, thirds: ArrayLike = NO_WORD) -> Ints:
    parts = np.empty((np.size(modifiers), 3), np.int32)
    parts[:, 0], parts[:, 1], parts[:, 2] = heads, modifiers, thirds
    return parts


class Squares:
    """Where each possible arc lies in the arrays of `_first_order`."""

    def __init__(self, lengths: Ints) -> None:
        self.lengths = lengths
        self.words = np.arange(lengths.sum(), dtype=np.int32)
        self._firsts = np.repeat(offsets_of(lengths)[:-1], lengths)
        self._rows = offsets_of(np.repeat(lengths, lengths))
        self.size = int(self._rows[-1])

    def places(self, heads: Ints) -> Ints:
        """Those of each word's arc from its head."""
        return self._rows[heads] + self.words - self._firsts

    def arcs(self, places: Ints) -> Ints:
        heads = np.searchsorted(self._rows, places, side="right") - 1
        return parts_of(heads, places - self._rows[heads] + self._firsts[heads])

    @cached_property
    def all_arcs(self) -> Ints:
        sizes = np.diff(self._rows)
        shifts = np.repeat(self._firsts - self._rows[:-1], sizes)
        return parts_of(np.repeat(self.words, sizes), np.arange(self.size) + shifts)

    def likely(self, scores: Floats, floor: float, most: int, gold: Ints | None = None) -> Ints:
        """The places of each word's best heads, and of enough others to make a projective tree."""
        kept = _first_order.likely(scores, self.lengths, floor, most)
        kept[self.places(_first_order.eisner(scores, self.lengths))] = True
        if gold is not None:
            kept[self.places(gold)] = True
        return np.flatnonzero(kept).astype(np.int32)


def outermost_children(heads: Ints) -> tuple[Ints, Ints]:
    """Each word's first child if that is before it, and its last if that is after it."""
    words = np.arange(len(heads), dtype=np.int32)
    first, last = words.copy(), words.copy()
    np.minimum.at(first, heads, words)
    np.maximum.at(last, heads, words)
    return np.where(first < words, first, NO_WORD), np.where(last > words, last, NO_WORD)


def previous_siblings(heads: Ints) -> Ints:
    """The head's next child from each word towards the head."""
    order = np.argsort(heads, kind="stable").astype(np.int32)
    sides = np.sign(order - heads[order])
    alike = (np.diff(heads[order]) == 0) & (np.diff(sides) == 0)
    before, after, is_right = order[:-1][alike], order[1:][alike], sides[1:][alike] > 0
    siblings = np.full(len(heads), NO_WORD, np.int32)
    siblings[np.where(is_right, after, before)] = np.where(is_right, before, after)
    return siblings


def tree_parts(heads: Ints) -> list[Ints]:
    """A tree's arcs, siblings, inner and outer grandchildren, each with a row for each word."""
    words = np.arange(len(heads))
    first, last = outermost_children(heads)
    inner, outer = np.where(heads <= words, [first, last], [last, first])
    return [parts_of(heads, words, c) for c in (NO_WORD, previous_siblings(heads), inner, outer)]


def best_in_groups(groups: Ints, scores: Floats) -> Ints:
    """The place of each group's best score, in the order of the groups."""
    order = np.lexsort((-scores, groups))
    return order[np.diff(groups[order], prepend=-1) != 0].astype(np.int32)
