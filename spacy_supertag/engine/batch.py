"""What the engine takes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..pcfg.pieces import piece_lengths
from ..util.arrays import Floats, Ints, offsets_of


class TokenBatch(NamedTuple):
    """The words of some sentences, one after another. No sentence is empty."""

    texts: Sequence[str]
    lengths: Ints
    tags: Sequence[str] | None = None  # those that the analysis must keep, where "" is none
    entities: Mapping[int, str] | None = None  # the type of each word in a named entity

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "TokenBatch":
        texts = [word for sentence in sentences for word in sentence]
        return cls(texts, np.array(list(map(len, sentences)), np.int32))

    def part(self, sentences: slice | Ints, words: slice | Ints) -> "TokenBatch":
        """Some of the sentences, given with their words."""
        places = range(len(self.texts))[words] if isinstance(words, slice) else words.tolist()

        def own(values: Sequence[str]) -> Sequence[str]:
            return values[words] if isinstance(words, slice) else [values[i] for i in places]

        known = self.entities
        entities = known and {new: known[old] for new, old in enumerate(places) if old in known}
        tags = self.tags and own(self.tags)
        return TokenBatch(own(self.texts), self.lengths[sentences], tags, entities)

    def sentences_with(self, words: Sequence[int]) -> tuple["TokenBatch", NDArray[np.bool_], Ints]:
        """The sentences that have any of these words, whether each is one, and all their words."""
        is_chosen = np.zeros(len(self.lengths), bool)
        is_chosen[self.lengths.cumsum().searchsorted(words, side="right")] = True
        places = is_chosen.repeat(self.lengths).nonzero()[0].astype(np.int32)
        return self.part(is_chosen.nonzero()[0].astype(np.int32), places), is_chosen, places

    def in_pieces(self, longest: int) -> tuple["TokenBatch", Ints]:
        """With no sentence over `longest` words, and the number of pieces that each one became."""
        bounds = pairwise(offsets_of(self.lengths).tolist())
        pieces = [piece_lengths(self.texts[start:end], longest) for start, end in bounds]
        lengths = np.array([length for own in pieces for length in own], np.int32)
        return self._replace(lengths=lengths), np.array(list(map(len, pieces)), np.int32)


class Vectors(NamedTuple):
    """A row for each word, for each network. They are one array where the encoder is shared."""

    tags: Floats | None = None
    trees: Floats | None = None
    arcs: Floats | None = None

    def part(self, words: slice | Ints) -> "Vectors":
        parts = {id(own): own[words] for own in self if own is not None}
        return Vectors(*(parts.get(id(own)) for own in self))
