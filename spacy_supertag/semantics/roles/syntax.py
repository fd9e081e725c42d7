"""What the role labeller reads of a sentence, besides the encoder's vectors."""

import zlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...treebank.flat import Entry, label_table
from ...treebank.labels import split_label, split_trace
from ...treebank.spelling import Hashes
from ._paths import Paths
from ._reading import flat_nodes
from .lexicon import class_of


class Syntax:
    """The bracketed `trees` of one or more sentences, and the hashes of their words' `lemmas`."""

    def __init__(self, trees: Sequence[str], lemmas: Hashes) -> None:
        entries: dict[Entry, int] = {}

        def describe(label: str, word: str | None) -> tuple[int, int]:
            entry, index = _unindexed(label, word)
            return entries.setdefault(entry, len(entries)), index

        nodes = flat_nodes("".join(trees), describe)
        facts = np.array(list(map(_facts, entries)), np.uint32)
        self.paths = Paths(nodes, label_table(entries), facts[:, :2].copy(), lemmas)
        self.lemmas, self.classes = lemmas, facts[self.paths.word_labels, 2]


@lru_cache(maxsize=8192)
def _unindexed(label: str, word: str | None) -> tuple[Entry, int]:
    if word is None:
        _, _, index, name = split_label(label)
    else:
        name, (word, index) = label, split_trace(word)
    return (name, word), (index or 0) % 2**31


@lru_cache(maxsize=8192)
def _facts(entry: Entry) -> tuple[int, int, int]:
    """Hashes of a label's category and of all of it, and its word class."""
    label, trace = entry
    category = split_label(label).category
    whole = (trace or label).encode(errors="replace")
    return zlib.crc32(category.encode(errors="replace")), zlib.crc32(whole), class_of(category)
