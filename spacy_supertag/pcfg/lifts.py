"""What a lexicon learned from raw text, as a prior on a network's supertags.

A lift is the ratio of a word's count with a supertag after the text to that before it. The count
before grows with the word's frequency in the treebank, so a rarer word gets a stronger prior.
"""

from typing import Any

import numpy as np

from ..treebank.spelling import plain_digits
from ..util.arrays import Floats, numbered
from .lexicon import Lexicon
from .sparse import Table

_PRIOR_SIGHTINGS = 30.0  # what the lexicon's old belief is worth, in sightings in the text
_POWER = 0.5  # a network knows much of this already, from its word vectors
_LEAST_LIFT, _MOST_LIFT = 1.1, 100.0


class Lifts:
    """For each word, how much likelier the text made each supertag. A missing cell is 1."""

    def __init__(self, words: list[str], table: Table) -> None:
        self.words, self.table = words, table
        self._rows = numbered(words)

    @classmethod
    def from_lexicon(cls, lexicon: Lexicon, supertags: list[str], power: float = _POWER) -> "Lifts":
        """The table's columns are places in `supertags`."""
        treebank, evidence = lexicon.treebank, lexicon.evidence
        assert evidence is not None
        counts = evidence.counts.pooled(lexicon.supertag_of)
        known, first_new = len(treebank.words), len(treebank.masses.novelty)
        old_rows = np.append(np.arange(first_new), known + evidence.signatures).astype(np.int32)
        rows = old_rows[counts.rows]
        old = lexicon.with_evidence(None)
        one_each = counts.columns[:, None].copy(), np.ones((len(rows), 1), np.float32)
        offsets, symbols, weights = old.lattice(rows, one_each)
        cells = np.repeat(np.arange(len(rows)), np.diff(offsets))
        masses = np.bincount(cells, weights * old.occurrences[symbols], len(rows))
        frequencies = np.pad(treebank.frequencies, (0, first_new - known))
        believed = masses / (frequencies + treebank.masses.novelty)[rows]
        estimator = evidence.estimator
        weight = estimator.treebank_weight / estimator.text_weight
        expected = believed * (_PRIOR_SIGHTINGS + weight * frequencies[rows])
        lifts = (1 + counts.values / expected.clip(min=1e-6)) ** power

        ids = numbered(supertags)
        columns = np.array([ids.get(name, -1) for name in lexicon.supertags])[counts.columns]
        is_word = (counts.rows < known) | (counts.rows >= first_new)
        kept = is_word & (columns >= 0) & (lifts >= _LEAST_LIFT)
        used, places = np.unique(counts.rows[kept], return_inverse=True)
        names = [*treebank.words, *treebank.signatures, *evidence.words]
        rounded = lifts[kept].clip(max=_MOST_LIFT).astype(np.float16)
        table = Table.of_cells(places, columns[kept], rounded, len(used))
        return cls([names[row] for row in used], table)

    def apply(self, probabilities: Floats, words: list[str]) -> None:
        """Lift each word's row of `probabilities`, and make it sum to one again."""
        rows = np.array([self._rows.get(plain_digits(word), -1) for word in words], np.int32)
        places = np.flatnonzero(rows >= 0)
        starts, ends = (self.table.offsets[rows[places] + side] for side in (0, 1))
        sizes = ends - starts
        cells = np.repeat(ends - sizes.cumsum(), sizes) + np.arange(sizes.sum())
        probabilities[places.repeat(sizes), self.table.columns[cells]] *= self.table.values[cells]
        probabilities[places] /= probabilities[places].sum(axis=1, keepdims=True)

    def to_state(self) -> dict[str, Any]:
        return {"words": self.words, "table": self.table}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Lifts":
        return cls(list(state["words"]), Table(*state["table"]))
