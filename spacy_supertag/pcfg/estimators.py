"""Joining counts from raw text with a treebank's: the M-steps of the two papers."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from ..util.arrays import Doubles, Ints
from .sparse import Table
from .word_counts import Masses, WordCounts

ESTIMATORS = ("weighted", "interpolated", "tags")

_TAG_WEIGHT = 0.001  # the papers' weight for the text's counts of words and parts of speech
# In sightings in the text: what a new word keeps for the frames that it was not seen with, and
# for the parts of speech.
_NEW_WORD_SPREAD, _NEW_WORD_NOVELTY = 20.0, 3.0


@dataclass(frozen=True)
class Estimator:
    """docs/training.md explains the settings."""

    estimator: str = "weighted"
    text_weight: float = 1.0
    treebank_weight: float = 8.0
    fixed_from: int = 5
    lambdas: Sequence[float] = (0.5, 0.25, 0.05, 0.005)
    lambda_bounds: Sequence[int] = (5, 15, 50)
    prior: float = 0.0

    def free_rows(self, treebank: WordCounts, height: int) -> Any:
        """Whether the text may change each row."""
        is_free = np.ones(height, bool)
        if self.estimator == "weighted":
            is_free[: len(treebank.words)] = treebank.frequencies < self.fixed_from
        return is_free


@dataclass(frozen=True)
class Evidence:
    """What raw text says. The rows of its new `words` follow those of the treebank."""

    words: list[str]
    signatures: Ints  # of the new words
    tag_counts: Table  # by group, from the first round. They only smooth.
    counts: Table  # by symbol
    estimator: Estimator

    def to_state(self) -> dict[str, Any]:
        return vars(self) | {"estimator": asdict(self.estimator)}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Evidence":
        parts: dict[str, Any] = {name: Table(*state[name]) for name in ("tag_counts", "counts")}
        parts["estimator"] = Estimator(**state["estimator"])
        return cls(**state | parts)


class Estimate(NamedTuple):
    """p(row | symbol) is the row's mass there, over `totals[is_free[row], symbol]`."""

    masses: Masses
    is_free: Ints
    totals: Doubles


def estimate(treebank: WordCounts, evidence: Evidence | None) -> Estimate:
    every_row = np.ones(len(treebank.masses.novelty), bool)
    before = treebank.totals(treebank.masses, every_row)
    if evidence is None:
        return Estimate(treebank.masses, np.zeros(len(every_row), np.int32), before[None])
    estimator, counts = evidence.estimator, evidence.counts
    is_free = estimator.free_rows(treebank, counts.height)
    if estimator.estimator == "interpolated":
        masses = _interpolated(treebank, evidence, before)
    else:
        weight = estimator.text_weight / estimator.treebank_weight
        masses = smoothed_by_tags(treebank, evidence, weight)
        if estimator.estimator == "weighted":
            learned = counts.where(is_free[counts.rows]).times(weight)
            masses = masses._replace(own=masses.own.plus(learned))
    # The free words share what the fixed ones leave: equation 4 of the 2011 paper.
    left = treebank.totals(treebank.masses, is_free[: len(every_row)]) / before
    after = treebank.totals(masses, is_free)
    totals = np.divide(after, left, out=np.full(len(left), np.inf), where=left > 0)
    return Estimate(masses, is_free.astype(np.int32), np.stack([before, totals]))


def smoothed_by_tags(treebank: WordCounts, evidence: Evidence, sighting: float) -> Masses:
    """The papers' t_pos. `sighting` is what one in the text weighs, against one in the treebank."""
    masses, tags = treebank.masses, evidence.tag_counts
    tags = tags.where(evidence.estimator.free_rows(treebank, tags.height)[tags.rows])
    rows = tags.rows
    is_new = rows >= len(masses.novelty)
    weights = _TAG_WEIGHT + is_new * sighting * _NEW_WORD_SPREAD / tags.row_sums()[rows]
    return Masses(
        masses.own.grown(tags.height),
        masses.spread.plus(tags.times(weights)),
        np.append(
            masses.novelty, np.full(len(evidence.words), sighting * _NEW_WORD_NOVELTY, np.float32)
        ),
        np.append(masses.signatures, evidence.signatures),
    )


def _interpolated(treebank: WordCounts, evidence: Evidence, totals: Doubles) -> Masses:
    """Equations 3 to 5 of the smoothing paper."""
    groups, estimator, counts = treebank.groups, evidence.estimator, evidence.counts
    seen = treebank.masses.own.pooled(groups).plus(treebank.masses.spread)

    def lambdas(rows: Ints, in_groups: Ints) -> Doubles:
        bands = np.searchsorted(estimator.lambda_bounds, seen.at(rows, in_groups).round())
        return np.array(estimator.lambdas)[bands]

    in_text = counts.column_sums(len(groups))
    sighting = totals.sum() / max(in_text.sum(), totals.sum())
    own, spread, novelty, signatures = smoothed_by_tags(treebank, evidence, sighting)
    rescaled = counts.times(totals[counts.columns] / in_text[counts.columns])
    own = own.times(1 - lambdas(own.rows, groups[own.columns]))
    return Masses(
        own.plus(rescaled.times(lambdas(counts.rows, groups[counts.columns]))),
        spread.times(1 - lambdas(spread.rows, spread.columns)),
        novelty * np.float32(1 - estimator.lambdas[0]),
        signatures,
    )
