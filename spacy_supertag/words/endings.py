"""Which features a word's ending suggests, by the suffix analysis of TnT (Brants 2000).

A small treebank of a richly inflected language shows most bundles of features too seldom for a
network to learn them, but its endings still tell them apart.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..treebank.conllu import Word
from ..treebank.spelling import fold, plain
from ..util.arrays import Floats, numbered
from ..util.memo import Memo

_LONGEST, _MOST_CACHED = 4, 5000
_UNSEEN = 0.01  # the probability that is left for the bundles that a part of speech never had


def _contexts(form: str, pos: str) -> list[str]:
    """The part of speech alone, then with longer and longer endings, and with the whole word."""
    word = f" {fold(plain(form))}"
    sizes = [*range(min(len(word), _LONGEST + 1)), len(word)]
    return [f"{pos} {word[len(word) - size :]}" for size in sizes]


class Endings:
    """`counts` has, for each context, the bundles of its words and how many words have each."""

    def __init__(self, counts: dict[str, Sequence[Sequence[int]]], bundles: int) -> None:
        self.counts, self._bundles = counts, bundles
        self.scores = Memo(self._scores, _MOST_CACHED).__getitem__

    @classmethod
    def learn(cls, words: Iterable[Word], bundles: Sequence[str]) -> "Endings":
        ids, counts = numbered(bundles), defaultdict[str, Counter[int]](Counter)
        for form, pos, morph in dict.fromkeys((fold(w.text), w.pos, w.morph) for w in words):
            for context in _contexts(form, pos) if morph in ids else ():
                counts[context][ids[morph]] += 1
        return cls({key: (list(own), list(own.values())) for key, own in counts.items()}, len(ids))

    def _scores(self, word: tuple[str, str]) -> Floats:
        """For a form and its part of speech, what to add to a network's score of each bundle."""
        levels: list[Any] = [np.full(self._bundles, _UNSEEN / self._bundles, np.float32)]
        for bundles, counts in filter(None, map(self.counts.get, _contexts(*word))):
            level = len(bundles) * levels[-1]  # Witten-Bell smoothing
            level[list(bundles)] += counts
            levels.append(level / (sum(counts) + len(bundles)))
        # The network knows already how common each bundle is.
        return np.asarray(np.log(levels[-1]) - np.log(levels[min(1, len(levels) - 1)]) / 2)
