"""The parser's own tagger. Its second pass reads the tags that the first gave the neighbours."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from ..util.arrays import Floats, Ints
from .arcs import parts_of
from .attributes import Words, set_tags
from .perceptron import Perceptron, rivals
from .templates import templates_of

_PASSES = ("first_tags", "second_tags")
_FOLDS, _EPOCHS, _BATCH_WORDS, _MARGIN, _BITS = 10, 4, 128, 20.0, 21


def best_tags(scores: Floats, fine_tags: int) -> Ints:
    tags = np.empty((len(scores), 2), np.int32)
    tags[:, 0], tags[:, 1] = scores[:, :fine_tags].argmax(1), scores[:, fine_tags:].argmax(1)
    return tags


class Tagger:
    """`sizes` has the numbers of fine and of coarse tags. Tags come as a column of each."""

    def __init__(self, sizes: Sequence[int], passes: list[Perceptron]) -> None:
        self.sizes, self.passes = list(sizes), passes

    def tag(self, words: Words) -> Ints:
        """Each word's tags, which are also written into `words`."""
        tags = best_tags(self.scores(words), self.sizes[0])
        set_tags(words, tags)
        return tags

    def scores(self, words: Words) -> Floats:
        """Those of the second pass. The first pass's tags are written into `words`."""
        (first, second), every = self.passes, np.arange(len(words))
        set_tags(words, self._predict(first, words, every))
        return second.scores("word", words, parts_of(every, every))

    def _predict(self, perceptron: Perceptron, words: Words, chosen: Any) -> Ints:
        return best_tags(perceptron.scores("word", words, parts_of(chosen, chosen)), self.sizes[0])

    def _fit(self, name: str, words: Words, gold: Ints, chosen: Any, clusters: bool) -> Perceptron:
        perceptron = Perceptron(templates_of(name, True, clusters), sum(self.sizes), _BITS)
        generator, firsts = np.random.default_rng(0), (0, self.sizes[0])
        for _ in range(_EPOCHS):
            order = generator.permutation(chosen)
            for batch in np.array_split(order, max(len(order) // _BATCH_WORDS, 50)):
                parts = parts_of(batch, batch)
                scores = np.hsplit(perceptron.scores("word", words, parts, True), self.sizes[:1])
                for own, right, first in zip(scores, gold[batch].T, firsts, strict=True):
                    guesses = rivals(own, right, _MARGIN)
                    perceptron.correct("word", words, parts, right + first, guesses + first)
                perceptron.finish_step()
        return perceptron

    @classmethod
    def train(cls, words: Words, gold: Ints, use_clusters: bool) -> tuple["Tagger", Ints]:
        """The tagger, and tags for `words` from jackknifing, which are as wrong as new text's."""
        tagger, words = cls((gold.max(axis=0) + 1).tolist(), []), words.copy()
        # Neighbouring sentences share their words, so a fold is one stretch of the treebank.
        everything = np.arange(len(words))
        folds = [fold for fold in np.array_split(everything, _FOLDS) if len(fold)]
        for name in _PASSES:
            tags = np.empty_like(gold)
            for fold in tqdm(folds, "Jackknifing", delay=2, disable=None, leave=False):
                rest = np.delete(everything, fold)
                perceptron = tagger._fit(name, words, gold, rest, use_clusters)
                tags[fold] = tagger._predict(perceptron, words, fold)
            tagger.passes.append(tagger._fit(name, words, gold, everything, use_clusters))
            set_tags(words, tags)
        return tagger, tags

    def to_state(self) -> dict[str, Any]:
        return {"sizes": self.sizes, "passes": [one.to_state() for one in self.passes]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Tagger":
        return cls(state["sizes"], list(map(Perceptron.from_state, state["passes"])))
