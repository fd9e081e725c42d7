"""The logarithmic opinion pool: a softmax of weighted scores, and fitting its weights."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Ints

_STEPS = 30


class Options(NamedTuple):
    """A row of scores for each option. The options of one choice are neighbours."""

    scores: Doubles
    choices: Ints  # numbered from 0

    @property
    def starts(self) -> NDArray[np.intp]:
        return self.choices.searchsorted(np.arange(self.choices[-1] + 1, dtype=self.choices.dtype))

    def probabilities(self, weights: Doubles) -> Doubles:
        """`weights` is one row for all, or a row for each option."""
        totals, starts = (self.scores * weights).sum(axis=1), self.starts
        odds = np.exp(totals - np.maximum.reduceat(totals, starts)[self.choices])
        return np.asarray(odds / np.add.reduceat(odds, starts)[self.choices])


def fit_weights(options: Options, right: NDArray[np.bool_], prior: Doubles) -> Doubles:
    """The weights under which the right options are likeliest, which also calibrates the pool.

    Every choice needs a right option. With few choices, the weights stay near `prior`.
    """
    if not len(right):
        return prior
    scores, starts, choices = options.scores, options.starts, options.choices

    def loss(weights: Doubles) -> float:
        mass = np.add.reduceat(options.probabilities(weights) * right, starts)
        return float(np.square(weights - prior).sum() / 2 - np.log(mass + 1e-300).sum())

    weights = prior
    for _ in range(_STEPS):  # Newton's method, with steps halved until they help
        guessed = options.probabilities(weights)
        wanted = (guessed + 1e-300) * right
        wanted /= np.add.reduceat(wanted, starts)[choices]
        centred = scores - np.add.reduceat(scores * guessed[:, None], starts)[choices]
        curvature = (centred.T * guessed) @ centred + np.eye(len(prior))
        step = np.linalg.solve(curvature, (wanted - guessed) @ scores + prior - weights)
        before = loss(weights)
        while loss(weights + step) > before and abs(step).max() > 1e-9:
            step /= 2
        weights = weights + step
    return weights
