"""What the parsers leave on a Doc for `pp_resolver`: other words, each with a score."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from .._arrays import Floats, Ints
from ..attachment.readings import Rivals
from .batch import Batch
from .records import key


def store_rivals(batch: Batch, name: str, words: Ints, others: Ints, scores: Floats) -> None:
    """The three arrays have a place for each rival. It is stored best first."""
    order = np.lexsort((-scores, words))
    words, characters = words[order], batch.characters[:, 0]
    offsets = tuple((characters[others[order]] - characters[words]).tolist())
    values = tuple(scores[order].astype(float).round(2).tolist())
    starts = np.flatnonzero(np.diff(words, prepend=-1))
    owners, places = batch.owners[words[starts]].tolist(), characters[words[starts]].tolist()
    bounds = pairwise([*starts.tolist(), len(words)])
    for owner, character, (start, end) in zip(owners, places, bounds, strict=True):
        batch.docs[owner].user_data[key(name, character)] = offsets[start:end], values[start:end]


class StoredRivals:
    def __init__(self, batch: Batch) -> None:
        self._docs = batch.docs
        self._places = ((batch.owners << 32) + batch.characters[:, 0]).tolist()

    @cached_property
    def _words(self) -> dict[int, int]:
        return dict(zip(self._places, range(len(self._places)), strict=True))

    def named(self, name: str) -> Rivals:
        def rivals(word: int) -> dict[int, float]:
            place, words = self._places[word], self._words
            data, found = self._docs[place >> 32].user_data, {}
            if record := data.get(key(name, place & 0xFFFFFFFF)):
                for i, offset in enumerate(record[0]):
                    if (other := words.get(place + offset)) is not None:
                        found[other] = record[1][i]
            return found

        return rivals
