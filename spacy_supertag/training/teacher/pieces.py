"""Words as RoBERTa's pieces: byte-level BPE (Radford et al. 2019)."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...neural.wordpieces import shortened, with_straight_quotes
from ...util.arrays import Ints

_START, _END = 0, 2
_NO_SPACE_BEFORE = {*".,;:!?)]}%-/'", "n't", "'s", "'re", "'ve", "'ll", "'d", "'m"}
_NO_SPACE_AFTER = set("([{$-/")

Cut = Callable[[str], list[int]]


class Pieces(NamedTuple):
    ids: Ints
    lengths: Ints  # of the windows
    words: Ints  # each word's number of pieces

    @property
    def is_in_word(self) -> NDArray[np.bool_]:
        return (self.ids != _START) & (self.ids != _END)


def cutter(vocabulary: dict[str, int], merges: Sequence[Sequence[str]]) -> Cut:
    from curated_tokenizers import ByteBPEProcessor  # it comes with en_core_web_trf

    return lru_cache(2**17)(ByteBPEProcessor(vocabulary, list(map(tuple, merges))).encode_as_ids)


def pieces_of(sentences: Sequence[Sequence[str]], cut: Cut, longest: int) -> Pieces:
    """A sentence is one window, unless that would have more than `longest` pieces."""
    windows: list[list[int]] = []
    counts = []
    for words in sentences:
        windows.append([])
        for text in spaced(words):
            own = shortened(cut(text))
            if len(windows[-1]) + len(own) + 2 > longest:
                windows.append([])
            windows[-1] += own
            counts.append(len(own))
    ids = list(chain.from_iterable([_START, *window, _END] for window in windows))
    lengths = [len(window) + 2 for window in windows]
    return Pieces(*(np.array(part, np.int32) for part in (ids, lengths, counts)))


def spaced(words: Sequence[str]) -> list[str]:
    """With the spaces that they would have in print, which are part of the pieces."""
    texts, is_quoting = [], False
    for before, word in pairwise(["(", *map(with_straight_quotes, words)]):
        is_joined = before in _NO_SPACE_AFTER or word.lower() in _NO_SPACE_BEFORE
        is_joined |= is_quoting and '"' in (before, word)
        is_quoting ^= word == '"'
        texts.append(word if is_joined else f" {word}")
    return texts
