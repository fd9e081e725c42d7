"""What the parsers leave on a Doc for `pp_resolver`: other words, each with a score."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from ..attachment.readings import Rivals
from .batch import Batch


def store_rivals(batch: Batch, name: str, words: Ints, others: Ints, scores: Floats) -> None:
    """The three arrays have a place for each rival. It is stored best first."""
    order = np.lexsort((-scores, words))
    words, characters = words[order], batch.characters[:, 0]
    offsets = tuple((characters[others[order]] - characters[words]).tolist())
    values = tuple(scores[order].astype(float).round(2).tolist())
    starts = np.flatnonzero(np.diff(words, prepend=-1))
    found = list[Any]([None]) * len(batch)
    bounds = pairwise([*starts.tolist(), len(words)])
    for word, (start, end) in zip(words[starts].tolist(), bounds, strict=True):
        found[word] = offsets[start:end], values[start:end]
    batch.store(name, found)


class StoredRivals:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._places = ((batch.owners << 32) + batch.characters[:, 0]).tolist()

    @cached_property
    def _words(self) -> dict[int, int]:
        return dict(zip(self._places, range(len(self._places)), strict=True))

    def named(self, name: str) -> Rivals:
        stored = self._batch.stored(name)

        def rivals(word: int) -> dict[int, float]:
            place, words, found = self._places[word], self._words, {}
            if record := stored[word]:
                for i, offset in enumerate(record[0]):
                    if (other := words.get(place + offset)) is not None:
                        found[other] = record[1][i]
            return found

        return rivals
