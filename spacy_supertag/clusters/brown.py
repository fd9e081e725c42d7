"""Brown clustering (Brown et al. 1992), as Koo, Carreras and Collins (2008) use it in section 2.2.

Words enter a window by frequency. Each time, the two classes merge that lose the least mutual
information, and the history of the merges gives each word its bit string.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from tqdm import tqdm

from ._window import Window
from .bigrams import Bigrams, Longs


class _Neighbours:
    """The words after each word (side 0) and before it (side 1), with their counts."""

    def __init__(self, bigrams: Bigrams) -> None:
        self._sides = []
        for own, other in ((bigrams.left, bigrams.right), (bigrams.right, bigrams.left)):
            order = np.argsort(own, kind="stable")
            bounds = np.searchsorted(own[order], np.arange(len(bigrams.words) + 1))
            self._sides.append((bounds, other[order], bigrams.counts[order]))

    def by_slot(self, word: int, slots: Longs, size: int) -> Longs:
        totals = np.empty((2, size + 1), np.int64)
        for side, (bounds, others, counts) in enumerate(self._sides):
            own = slice(bounds[word], bounds[word + 1])
            totals[side] = np.bincount(slots[others[own]], counts[own], size + 1)
        return totals


def merges(bigrams: Bigrams, clusters: int, threads: int = 1) -> Iterator[tuple[int, int]]:
    """Every merge in order, up to the root. A class is named by its most frequent word."""
    total = len(bigrams.words)
    size = min(clusters + 1, total)
    window, neighbours = Window(size), _Neighbours(bigrams)
    slots = np.full(total + 1, size)
    members: list[list[int]] = [[] for _ in range(size)]

    with ThreadPoolExecutor(threads) as pool:

        def update(search: bool) -> tuple[int, int]:
            others = [pool.submit(window.update, i, threads, search) for i in range(1, threads)]
            return min([window.update(0, threads, search), *(o.result() for o in others)])[2:]

        def add(word: int, slot: int) -> tuple[int, int]:
            slots[word], members[slot] = slot, [word]
            window.add(slot, neighbours.by_slot(word, slots, size))
            return update(search=word >= size - 1)

        for word in range(size):
            best = add(word, word)
        for word in range(size, size + total - 1):
            kept, freed = window.merge(*best)
            first, second = sorted((members[kept][0], members[freed][0]))
            yield first, second
            slots[members[freed]] = kept
            members[kept] += members[freed]
            members[kept][0] = first
            best = update(search=word >= total)
            if word < total:
                best = add(word, freed)


def bit_strings(bigrams: Bigrams, clusters: int, threads: int = 1) -> list[str]:
    """Each word's path from the root to its cluster. 0 leads to the more frequent word."""
    total = len(bigrams.words)
    steps = merges(bigrams, clusters, threads)
    history = list(tqdm(steps, total=total - 1, unit=" merges", delay=2, disable=None))
    paths = {0: "" if min(clusters, total) > 1 else "0"}
    for first, second in reversed(history):
        paths[second] = paths[first]
        if len(paths) <= clusters:
            paths[first] += "0"
            paths[second] += "1"
    return [paths[word] for word in range(total)]
