"""Whether two parsers differ by more than chance on the same sentences."""

from collections.abc import Sequence
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .trees import Comparison, Matches

_SHUFFLES, _RESAMPLES = 10_000, 2000
_SHUFFLES_AT_ONCE = 250


def mcnemar(first_right: Sequence[bool], second_right: Sequence[bool]) -> float:
    """The exact two-sided p-value, from the cases that only one of the two gets right."""
    pairs = list(zip(first_right, second_right, strict=True))
    only_first, only_second = pairs.count((True, False)), pairs.count((False, True))
    cases = only_first + only_second
    tail = sum(comb(cases, wins) for wins in range(min(only_first, only_second) + 1))
    return min(1.0, 2 * tail / 2**cases)


def _f1(totals: NDArray[Any]) -> NDArray[Any]:
    return 2 * totals[..., 0] / np.maximum(totals[..., 1] + totals[..., 2], 1)


def paired_randomisation(first: Sequence[Matches], second: Sequence[Matches]) -> float:
    """The two-sided p-value of the difference in F1, swapping each sentence's results at random."""
    ours, theirs = np.array(first, float).reshape(-1, 3), np.array(second, float).reshape(-1, 3)
    observed = abs(_f1(ours.sum(axis=0)) - _f1(theirs.sum(axis=0)))
    generator, as_large = np.random.default_rng(0), 0
    for _ in range(_SHUFFLES // _SHUFFLES_AT_ONCE):
        moved = (generator.random((_SHUFFLES_AT_ONCE, len(ours))) < 0.5) @ (theirs - ours)
        differences = _f1(ours.sum(axis=0) + moved) - _f1(theirs.sum(axis=0) - moved)
        as_large += int((abs(differences) >= observed - 1e-12).sum())
    return (as_large + 1) / (_SHUFFLES + 1)


def p_values(first: Sequence[Comparison], second: Sequence[Comparison]) -> dict[str, float]:
    sides = (first, second)
    brackets = ([comparison.matches["brackets"] for comparison in side] for side in sides)
    verbs = ([verb.predicted == verb.gold for c in side for verb in c.verbs] for side in sides)
    return {"brackets": paired_randomisation(*brackets), "verb_supertags": mcnemar(*verbs)}


def share_of_gap_closed(
    start: Sequence[Matches], result: Sequence[Matches], goal: Sequence[Matches]
) -> tuple[float, float, float]:
    """How far F1 has come from `start` to `goal`, and a 95% bootstrap interval over sentences.

    An end is infinite if too many of the resamples have no gap to close.
    """
    counts = np.array([start, result, goal], float).reshape(3, -1, 3)
    size = counts.shape[1]
    draws = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), _RESAMPLES)
    before, after, best = _f1(np.vstack([np.ones(size), draws]) @ counts)
    gains, gaps = after - before, best - before
    shares = np.divide(gains, gaps, out=np.copysign(np.inf, gains), where=gaps > 0)
    low, high = np.percentile(shares[1:], [2.5, 97.5], method="nearest")
    return float(shares[0]), float(low), float(high)
