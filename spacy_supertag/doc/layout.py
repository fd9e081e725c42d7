"""Where the words and sentences of some Docs lie. One pipe after another asks for the same."""

import threading
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import IDX, IS_SPACE, LENGTH, ORTH, SENT_START
from spacy.strings import StringStore

from ..words.typography import unbroken
from . import _columns, storage

COLUMNS = [IS_SPACE, SENT_START, ORTH, IDX, LENGTH]
STRINGS = _columns.Strings()

_latest = threading.local()


class Run(NamedTuple):
    """What the records of a sentence have in common, and its words."""

    start: int
    offsets: tuple[int, ...]
    checksum: str
    words: slice


def layout_of(
    tokens: NDArray[np.uint64], bounds: list[int], stores: Sequence[StringStore]
) -> "Layout":
    """`tokens` begins with `COLUMNS`, and `bounds` says where each Doc's tokens begin and end.

    If they are as the last time, so is the layout, with all that it has worked out.
    """
    key = bounds, tokens[:, : len(COLUMNS)].tobytes()
    if getattr(_latest, "key", None) != key:
        _latest.key, _latest.layout = key, Layout(tokens, bounds, stores)
    layout: Layout = _latest.layout
    return layout


class Layout:
    """See `Batch`. It refers to no Doc and no vocabulary, and none of its parts may be changed."""

    def __init__(
        self, tokens: NDArray[np.uint64], bounds: list[int], stores: Sequence[StringStore]
    ) -> None:
        found = _columns.layout(tokens, bounds)
        self.rows, self.doc_lengths, self.sentence_lengths, self.has_sentences = found
        words = tokens if len(self.rows) == len(tokens) else tokens[self.rows]
        self._starts, self._sizes = words[:, 3], words[:, 4]
        self._texts = STRINGS.of(words[:, 2], stores)
        is_plain = " " not in (joined := "".join(self._texts)) and joined.isprintable()
        self.spellings = self._texts if is_plain else list(map(unbroken, self._texts))

    @cached_property
    def owners(self) -> NDArray[np.int64]:
        return np.arange(len(self.doc_lengths), dtype=np.int64).repeat(self.doc_lengths)

    @cached_property
    def starts(self) -> list[int]:
        return list(self._starts.tolist())

    @cached_property
    def runs(self) -> list[list[Run]]:
        """Those of each Doc's sentences."""
        places = _columns.sentence_offsets(self._starts, self._sizes, self.sentence_lengths)
        bounds = [0, *accumulate(self.sentence_lengths.tolist())]
        runs: list[list[Run]] = [[] for _ in range(len(self.doc_lengths))]
        owners = self.owners[bounds[:-1]].tolist() if len(runs) > 1 else [0] * len(places)
        for i, (start, offsets), (a, b) in zip(owners, places, pairwise(bounds), strict=True):
            runs[i].append(Run(start, offsets, storage.checksum(self._texts[a:b]), slice(a, b)))
        return runs
