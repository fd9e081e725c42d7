"""The gold annotation of examples, placed on the words that a pipeline sees."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from spacy.training import Example

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.heads import is_whole, sentences_of
from spacy_supertag.doc.records import SUPERTAG, TREE, trees_of
from spacy_supertag.treebank.conllu import Sentence
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import offsets_of

UNALIGNED = -1


def training_trees(name: str, examples: Iterable[Example]) -> list[Tree]:
    trees = [tree for example in examples for tree in trees_of(example.reference)]
    if not trees:
        raise ValueError(
            f"The training data of {name!r} has no trees. Make it with "
            "`spacy-supertag convert`, or set Span._.tree and keep the user data."
        )
    return trees


class Aligned:
    """`matches` has, for each gold word, the predicted word with the same characters."""

    def __init__(self, examples: Iterable[Example]) -> None:
        examples = list(examples)
        self.predicted = Batch(example.predicted for example in examples)
        self.reference = Batch(example.reference for example in examples)
        self._extents = ours, theirs = _extents(self.predicted), _extents(self.reference)
        self.matches = np.full(len(theirs), UNALIGNED)
        if len(ours):
            nearest = np.searchsorted(ours[:, 0], theirs[:, 0]).clip(max=len(ours) - 1)
            self.matches = np.where((ours[nearest] == theirs).all(axis=1), nearest, UNALIGNED)

    def supertags(self) -> list[str | None]:
        """The gold supertag of each predicted word."""
        found: list[str | None] = [None] * len(self.predicted)
        for match, supertag in zip(
            self.matches.tolist(), self.reference.stored(SUPERTAG), strict=True
        ):
            if match != UNALIGNED:
                found[match] = supertag
        return found

    def trees(self) -> Iterator[tuple[int, int, str]]:
        """The first predicted word, length and text of each gold tree whose words all match."""
        for word, stored in enumerate(self.reference.stored(TREE)):
            if stored is not None:
                length = len(stored[1]) // 2
                matches = self.matches[word : word + length]
                if len(matches) == length and matches.min() != UNALIGNED:
                    yield int(matches[0]), length, stored[0]

    def dependencies(self) -> Iterator[tuple[int, Sentence]]:
        """The first predicted word of each whole gold dependency tree whose words all match."""
        if not any(doc.has_annotation("DEP") for doc in self.reference.docs):
            return
        starts = offsets_of(self.reference.sentence_lengths).tolist()
        for start, sentence in zip(starts, sentences_of(self.reference), strict=False):
            matches = self.matches[start : start + len(sentence)]
            if matches.min() != UNALIGNED and is_whole(sentence):
                yield int(matches[0]), sentence

    @cached_property
    def sentence_starts(self) -> NDArray[np.int64]:
        """For each predicted word: 1 if a gold sentence starts there, -1 if not, 0 if unknown."""
        gold = self.reference.sentence_starts()[self.reference.rows]
        gold[offsets_of(self.reference.sentence_lengths)[:-1]] = 1
        ours, theirs = (extents[:, 0] for extents in self._extents)
        if not len(theirs):
            return np.zeros(len(ours), np.int64)
        around = np.searchsorted(theirs, ours, side="right") - 1
        return np.where(theirs[around] == ours, gold[around], -1)

    def copy_sentence_starts(self) -> None:
        """Give the predicted Docs the gold sentences, which is what an encoder should learn on."""
        if len(self.reference.sentence_lengths) > len(self.predicted.sentence_lengths):
            starts = self.predicted.sentence_starts()
            starts[self.predicted.rows[self.sentence_starts == 1]] = 1
            self.predicted.set_sentence_starts(starts)


def _extents(batch: Batch) -> NDArray[np.int64]:
    """Each word's start and end, counted without spaces and kept apart from other Docs'."""
    sizes = batch.characters[:, 1] - batch.characters[:, 0]
    before = np.r_[0, np.cumsum(sizes)]
    doc_starts = before[offsets_of(batch.doc_lengths)[:-1]]
    shifts = np.repeat((np.arange(len(batch.docs)) << 32) - doc_starts, batch.doc_lengths)
    return np.column_stack([before[:-1] + shifts, before[1:] + shifts])
