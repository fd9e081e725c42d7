"""The model of Coppola et al. (2011): the perceptron and the generative model in one pool."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..dependency.attributes import COLUMNS, Words
from ..dependency.perceptron import Perceptron
from ..util.arrays import Doubles, Ints
from . import _chains
from .derivations import derivations, expected, possible, probabilities, size_of_rows
from .discriminative import Group, derivation_scores
from .generative import Generative, em_rounds
from .pool import Options, fit_weights
from .problems import Problem, Solved, size_of
from .terms import SPECIAL, Terms

_BLOCK = 50_000
_READ_COLUMNS = np.array([COLUMNS["w"], COLUMNS["t"], SPECIAL])


def by_size(problems: Sequence[Problem], terms: Terms) -> Iterator[tuple[list[int], Words]]:
    """The places and the rows of the problems, in blocks of one size."""
    groups: dict[int, list[int]] = {}
    for place, problem in enumerate(problems):
        groups.setdefault(len(problem), []).append(place)
    for _, places in sorted(groups.items()):
        for start in range(0, len(places), _BLOCK):
            block = places[start : start + _BLOCK]
            yield block, terms.rows([problems[place] for place in block])


def groups_of(solved: Sequence[Solved], terms: Terms) -> list[Group]:
    """Those that leave a choice."""
    solved = [one for one in solved if has_choice(one.problem)]
    return [
        Group(rows, np.array([_number(solved[place]) for place in places], np.int32))
        for places, rows in by_size([one.problem for one in solved], terms)
    ]


def has_choice(problem: Problem) -> bool:
    return size_of(problem) + all(problem[:2]) > 1


def _number(solved: Solved) -> int:
    return derivations(len(solved.sites)).numbers[solved.sites]


class Lexical(NamedTuple):
    """Either model may be missing. `weights` has one for each of the two."""

    perceptron: Perceptron | None
    generative: Generative | None
    weights: Doubles = np.ones(2)

    def _scores(self, rows: Words) -> Doubles:
        scores = np.zeros((len(rows), len(derivations(size_of_rows(rows)).sites), 2))
        if self.perceptron:
            scores[:, :, 0] = derivation_scores(self.perceptron, rows)
        if self.generative:
            scores[:, :, 1] = self.generative.derivation_scores(rows)
        return scores

    def derivation_scores(self, rows: Words) -> Doubles:
        return np.asarray((self._scores(rows) * self.weights).sum(axis=2))

    def marginals(self, rows: Words) -> Doubles:
        """The probability of each of `derivations(size).arcs`."""
        table = derivations(size_of_rows(rows))
        posteriors = probabilities(self.derivation_scores(rows), possible(rows))
        return expected(posteriors, table.arcs_used, len(table.arcs))

    def log_odds(self, problems: Sequence[Problem], terms: Terms) -> list[float]:
        """For each PP of each problem, how far each site's marginal falls behind the best one's.

        This is `marginals` for problems of any sizes, in compiled code.
        """
        rows, sizes = terms.flat_rows(problems), np.array(list(map(size_of, problems)), np.int32)
        parts = _chains.arc_parts(sizes)
        if self.perceptron:
            arcs = self.perceptron.scores("arc", rows, parts).ravel()
        else:
            arcs = np.zeros(len(parts), np.float32)
        attributes = rows.take(_READ_COLUMNS, axis=1)
        events = self.generative.events if self.generative else None
        return _chains.log_odds(attributes, sizes, arcs, events, *self.weights.tolist())

    def tuned(self, dev: Sequence[Group]) -> "Lexical":
        scores, choices, right = [np.empty((0, 2))], [np.empty(0, np.intp)], [np.empty(0, bool)]
        count = 0
        for rows, gold in dev:
            problems, options = np.nonzero(possible(rows))
            scores.append(self._scores(rows)[problems, options])
            choices.append(count + problems)
            right.append(options == gold[problems])
            count += len(rows)
        numbers: Ints = np.concatenate(choices).astype(np.int32)
        prior = np.array([0.05, 0.5])
        found = fit_weights(Options(np.vstack(scores), numbers), np.concatenate(right), prior)
        return self._replace(weights=found)

    def log_likelihood(self, dev: Sequence[Group]) -> float:
        total = 0.0
        for rows, gold in dev:
            posteriors = probabilities(self.derivation_scores(rows), possible(rows))
            total += np.log(posteriors[np.arange(len(gold)), gold] + 1e-300).sum()
        return total

    def to_state(self) -> dict[str, Any]:
        return {
            "perceptron": self.perceptron and self.perceptron.to_state(),
            "generative": self.generative and self.generative.to_state(),
            "weights": self.weights.tolist(),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Lexical":
        return cls(
            state["perceptron"] and Perceptron.from_state(state["perceptron"]),
            state["generative"] and Generative(**state["generative"]),
            np.array(state["weights"]),
        )


def learn_from_text(
    raw: Counter[Problem], terms: Terms, start: Lexical | None, collective: bool, rounds: int
) -> Iterator[Generative]:
    """The generative model after each round of EM."""
    counts = np.fromiter(raw.values(), float, len(raw))
    blocks = ((rows, counts[places]) for places, rows in by_size(list(raw), terms))
    return islice(em_rounds(blocks, collective, start.derivation_scores if start else None), rounds)
