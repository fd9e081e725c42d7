"""Every way to attach a chain of PPs without crossing, and sums over those ways.

Site 0 is the verb, site 1 the first noun, and site j + 2 the object of PP j. Arrays have a row for
each problem, and all the problems in one have the same number of PPs.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dependency.attributes import COLUMNS, Words
from ..util.arrays import Doubles, Ints, numbered
from .terms import IS_OF, IS_PRONOUN, SPECIAL


class Derivations(NamedTuple):
    sites: Ints  # a row for each derivation, and a column for each PP
    numbers: dict[tuple[int, ...], int]
    arcs: Ints  # each possible pair of a site and a PP
    arcs_used: Ints  # like `sites`, with the numbers of the arcs


@cache
def derivations(size: int) -> Derivations:
    """In order of their sites, so that a tie goes to the verb."""
    found: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), (0, 1))]
    for phrase in range(size):
        found = [
            ((*chosen, site), (*still_open[: place + 1], phrase + 2))
            for chosen, still_open in found
            for place, site in enumerate(still_open)
        ]
    numbers = numbered(chosen for chosen, _ in found)
    arcs = numbered((site, phrase) for phrase in range(size) for site in range(phrase + 2))
    used = [[arcs[site, phrase] for phrase, site in enumerate(chosen)] for chosen in numbers]
    sites, pairs = np.array(list(numbers), np.int32), np.array(list(arcs), np.int32)
    return Derivations(sites, numbers, pairs.reshape(-1, 2), np.array(used, np.int32))


def size_of_rows(rows: Words) -> int:
    return int(rows.shape[1]) // 2 - 1


def site_terms(sites: Ints) -> Ints:
    """Where these sites stand among a problem's terms."""
    return np.maximum(2 * sites - 1, 0).astype(np.int32)


def possible(rows: Words) -> NDArray[np.bool_]:
    """Whether each derivation keeps to the sites that the problem has."""
    terms = site_terms(derivations(size_of_rows(rows)).sites)
    return np.asarray((rows[:, :, COLUMNS["w"]] != 0)[:, terms].all(axis=2))


def violations(rows: Words) -> Ints:
    """How many more of the paper's rules each derivation breaks than the best one does.

    Nothing attaches to a pronoun, and "of" attaches to the nearest site that is none.
    """
    size, special = size_of_rows(rows), rows[:, :, SPECIAL]
    sites, nearest = derivations(size).sites, np.arange(size, dtype=np.int32) + 1
    is_pronoun = special == IS_PRONOUN
    is_bound = (special[:, 2::2] == IS_OF) & ~is_pronoun[:, site_terms(nearest)]
    broken = (is_pronoun[:, site_terms(sites)] | is_bound[:, None] & (sites != nearest)).sum(axis=2)
    broken = np.where(possible(rows), broken, 2 * size + 1)
    return np.asarray(broken - broken.min(axis=1, keepdims=True), np.int32)


def probabilities(scores: Doubles, allowed: NDArray[np.bool_]) -> Doubles:
    scores = np.where(allowed, scores, -np.inf)
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def expected(posteriors: Doubles, used: Ints, count: int) -> Doubles:
    """The expected number of each of `count` parts, given the parts that each derivation uses."""
    totals = np.zeros((count, len(posteriors)))
    for own, posterior in zip(used, posteriors.T, strict=True):
        totals[own] += posterior
    return totals.T
