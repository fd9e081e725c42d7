"""Counts of adjacent words, in memory that follows their variety and not the length of the text."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Longs: TypeAlias = NDArray[np.int64]

_FEWEST_PENDING = 1 << 20
_BREAK = -1


class Bigrams(NamedTuple):
    """Words by falling frequency. In `left` and `right`, `len(words)` stands for any rarer one."""

    words: list[str]
    word_counts: list[int]
    left: Longs
    right: Longs
    counts: Longs


class _Tally:
    def __init__(self) -> None:
        self.words, self.pairs, self.counts = np.zeros((3, 0), np.int64)

    def add(self, pending: list[int]) -> None:
        ids = np.array(pending, np.int64)
        words = np.bincount(ids[ids != _BREAK], minlength=len(self.words))
        words[: len(self.words)] += self.words
        pairs = (ids[:-1] << 32 | ids[1:])[(ids[:-1] != _BREAK) & (ids[1:] != _BREAK)]
        weights = np.append(self.counts, np.ones(len(pairs)))
        self.pairs, places = np.unique(np.append(self.pairs, pairs), return_inverse=True)
        self.words, self.counts = words, np.bincount(places, weights).astype(np.int64)


def count_bigrams(passages: Iterable[Sequence[str]], min_count: int) -> Bigrams:
    ids: defaultdict[str, int] = defaultdict(count().__next__)
    tally, pending = _Tally(), list[int]()
    for passage in passages:
        pending += map(ids.__getitem__, passage)
        pending.append(_BREAK)
        if len(pending) > max(_FEWEST_PENDING, len(tally.pairs) // 2):
            tally.add(pending)
            pending.clear()
    tally.add(pending)
    counts = dict(zip(ids, tally.words.tolist(), strict=True))
    words = sorted((w for w in ids if counts[w] >= min_count), key=lambda w: (-counts[w], w))
    ranks = np.full(len(ids), len(words))
    ranks[[ids[word] for word in words]] = np.arange(len(words))
    left, right = ranks[tally.pairs >> 32], ranks[tally.pairs & 0xFFFFFFFF]
    return Bigrams(words, [counts[word] for word in words], left, right, tally.counts)


def mutual_information(bigrams: Bigrams, classes: Sequence[str]) -> float:
    """In bits, between the classes of adjacent words that both have one."""
    ids = np.unique(classes, return_inverse=True)[1]
    known = np.maximum(bigrams.left, bigrams.right) < len(ids)
    left, right, counts = ids[bigrams.left[known]], ids[bigrams.right[known]], bigrams.counts[known]

    def entropy(events: Longs) -> float:
        shares = np.bincount(np.unique(events, return_inverse=True)[1], counts) / counts.sum()
        return float(-shares @ np.log2(shares))

    return entropy(left) + entropy(right) - entropy(left * len(ids) + right) if known.any() else 0.0
