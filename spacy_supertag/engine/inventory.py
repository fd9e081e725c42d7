"""Numbers for supertags, and the tag and part of speech that follow from each."""

import threading
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..treebank.frames import split_supertag
from ..treebank.labels import PUNCTUATION_TAGS
from ..util.arrays import Floats, Ints
from . import pos

_GROWING = threading.Lock()  # not an inventory's own, since a lock cannot be pickled
_MARKS = PUNCTUATION_TAGS | {"-LRB-", "-RRB-"}


class Inventory:
    """It starts with a network's outputs, and grows by what trees and preset tags bring."""

    def __init__(self, supertags: Iterable[str] = ()) -> None:
        self.names: list[str] = []
        self.tags: list[str] = []
        self._ids: dict[str, int] = {}
        self._tag_ids: dict[str, int] = {}
        self._add(list(supertags))
        self._outputs = len(self.names)

    def _add(self, supertags: Sequence[str]) -> None:
        """The tables come before the numbers, so that another thread never outruns them."""
        first = len(self.names)
        self.names += supertags
        parts = list(map(split_supertag, self.names))
        self.tags += dict.fromkeys(tag for tag, _ in parts if tag not in self._tag_ids)
        self._tag_ids = {tag: i for i, tag in enumerate(self.tags)}
        self.is_penn = pos.is_penn(self.tags)
        self.tag_of: Ints = np.array([self._tag_ids[tag] for tag, _ in parts], np.int32)
        self.usual_pos: Ints = np.array([pos.usual_pos(*own) for own in parts], np.int32)
        self.is_punctuation: Any = np.array([tag in _MARKS for tag, _ in parts], np.uint8)
        rows = list(map(pos.penalties, self.tags))
        self.pos_penalties: Floats = np.array(rows, np.float32).reshape(-1, len(pos.NAMES))
        # Frames are read off Penn-style trees. In any other, every verb would seem intransitive.
        self.shown = self.names if self.is_penn else [tag for tag, _ in parts]
        self._ids.update(zip(supertags, range(first, len(self.names)), strict=True))

    def ids(self, supertags: Sequence[str]) -> Ints:
        try:
            return np.fromiter(map(self._ids.__getitem__, supertags), np.int32, len(supertags))
        except KeyError:
            with _GROWING:
                self._add([name for name in dict.fromkeys(supertags) if name not in self._ids])
            return self.ids(supertags)

    def keep_to_tags(self, probabilities: Floats, tags: Sequence[str]) -> None:
        """In the row of each word with a tag, leave only that tag's supertags, if it has any."""
        wanted = np.array([self._tag_ids.get(tag, -1) if tag else -1 for tag in tags])
        rows = np.flatnonzero(wanted >= 0)
        kept = probabilities[rows] * (wanted[rows, None] == self.tag_of[: self._outputs])
        totals = kept.sum(axis=1, keepdims=True)
        possible = totals[:, 0] > 0
        probabilities[rows[possible]] = kept[possible] / totals[possible]
