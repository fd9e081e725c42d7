"""What features can know of a word: a row of numbers."""

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..clusters.paths import interned
from ..treebank.spelling import fold, hash_text, plain, spelling_hashes
from ..util.arrays import Ints
from ..util.memo import Memo

Words: TypeAlias = NDArray[np.uint32]

_NAMES = (
    "sentence",
    "t",  # the fine tag
    "p",  # the coarse tag
    "opener",  # the word of the first child, once there is a tree
    *("w", "c4", "c6", "c10", "c"),  # the word if it is common, and prefixes of its cluster's path
    *("form", "shape", "initial", "pre2", "pre3", "pre5", "suf1", "suf2", "suf3", "suf4"),
)
COLUMNS = {name: column for column, name in enumerate(_NAMES)}
_TAGS = slice(COLUMNS["t"], COLUMNS["p"] + 1)
_UNCLUSTERED = 128  # between the values of short paths and those that the kernel keeps


class Attributes:
    """`common` has the words that features may name, and `clusters` each word's path."""

    def __init__(self, common: Iterable[str], clusters: dict[str, str]) -> None:
        self.common, self.clusters = frozenset(common), interned(clusters)
        self._row = Memo(self.make_row, 16384).__getitem__

    @classmethod
    def from_words(cls, words: Iterable[str], most: int, clusters: dict[str, str]) -> "Attributes":
        counts = Counter(fold(plain(word)) for word in words)
        return cls((word for word, count in counts.most_common(most) if count > 1), clusters)

    def path(self, word: str) -> str | None:
        for spell in (str, str.lower, str.capitalize, str.upper):
            if (path := self.clusters.get(spell(word))) is not None:
                return path
        return None

    def make_row(self, original: str) -> bytes:
        word = plain(original)
        path, folded = self.path(word), fold(word)
        if path is None:
            kind = _UNCLUSTERED + word[:1].isupper() + 2 * word[:1].isdigit()
            clusters = [kind] * 4
        else:
            clusters = [int(f"1{path[:bits]}", 2) for bits in (4, 6)]
            clusters += [hash_text(f"c{path[:10]}"), hash_text(f"c{path}")]
        own = [0] * COLUMNS["w"] + [hash_text(folded) * (folded in self.common), *clusters]
        return array("I", own).tobytes() + spelling_hashes([original]).tobytes()

    def of(self, words: Sequence[str], lengths: Ints) -> Words:
        rows = np.frombuffer(bytearray().join(map(self._row, words)), np.uint32)
        rows = rows.reshape(-1, len(COLUMNS))
        rows[:, COLUMNS["sentence"]] = np.repeat(np.arange(len(lengths)), lengths)
        return rows

    def to_state(self) -> dict[str, Any]:
        return {"common": sorted(self.common), "clusters": self.clusters}

    def __reduce__(self) -> tuple[Any, ...]:
        return Attributes, (self.common, self.clusters)


def set_tags(words: Words, tags: Ints) -> None:
    """`tags` has each word's fine and coarse tag, numbered from 0."""
    words[:, _TAGS] = tags + 1


def cluster_ids(words: Words) -> Ints:
    return (words[:, COLUMNS["c6"] : COLUMNS["c"] + 1] & 0x7FFFFFFF).astype(np.int32)
