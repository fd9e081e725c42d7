"""What the engine gives. Words are counted through the batch."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..attachment.resolver import Answer
from ..treebank.flat import Trees
from ..util.arrays import Doubles, Floats, Ints
from . import _decisions


class Column(NamedTuple):
    """A name for each word, as its place in `names`. A model's names only ever grow."""

    ids: Ints
    names: Sequence[str]

    def strings(self) -> list[str]:
        return list(map(self.names.__getitem__, self.ids.tolist()))


class Candidates(NamedTuple):
    """Each word's likeliest supertags, best first, padded with -1 and 0."""

    ids: Ints
    probabilities: Floats

    def named(self, names: Sequence[str]) -> list[tuple[str | float, ...]]:
        """For each word: a supertag, its probability, the next supertag, and so on."""
        return _decisions.named_candidates(self.ids, self.probabilities, names)


class Attachments(NamedTuple):
    """A row for each word of a preposition. Row i has `heads[offsets[i]:offsets[i + 1]]`."""

    prepositions: Ints
    objects: Ints
    offsets: Ints
    heads: Ints  # best first
    probabilities: Doubles

    @classmethod
    def from_answers(cls, answers: Iterable[Answer]) -> "Attachments":
        return cls.from_runs([(0, answers)])

    @classmethod
    def from_runs(cls, runs: Iterable[tuple[int, Iterable[Answer]]]) -> "Attachments":
        """The answers of each run count words from the number that comes with them."""
        prepositions, objects, offsets, heads, shares = [], [], [0], list[int](), list[float]()
        for first, answers in runs:
            found = {}
            for (phrase, in_tree, _), ranked in answers:
                for word in range(phrase.first, phrase.last + 1):
                    found[word] = phrase.object, ranked
                if in_tree:
                    found[in_tree.last] = phrase.object, ranked
            for word in sorted(found):
                inside, ranked = found[word]
                prepositions.append(first + word)
                objects.append(first + inside)
                for share, head in ranked:
                    heads.append(first + head)
                    shares.append(share)
                offsets.append(len(heads))
        columns = prepositions, objects, offsets, heads
        return cls._make([*(np.array(column, np.int32) for column in columns), np.array(shares)])


class Analysis(NamedTuple):
    """What no model of the engine predicts is None. A tag or pos of "" is not known."""

    supertags: Column | None = None
    candidates: Candidates | None = None  # numbered as `supertags`, which come first
    tags: Column | None = None
    pos: Column | None = None
    trees: Trees | None = None
    heads: Ints | None = None  # a root is its own
    relations: Column | None = None
    attachments: Attachments | None = None
    cut_at: int | None = None  # the `max_length` at which a sentence was cut into pieces
