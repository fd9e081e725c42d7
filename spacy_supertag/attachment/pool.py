"""The logarithmic opinion pool: a softmax of weighted scores (Genest and Zidek 1986)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Ints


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
    from scipy.optimize import minimize  # which parsing need not wait for

    if not len(right):
        return prior

    def loss_and_gradient(weights: Doubles) -> tuple[float, Doubles]:
        guessed = options.probabilities(weights)
        wanted = (guessed + 1e-300) * right
        mass = np.add.reduceat(wanted, options.starts)
        errors = guessed - wanted / mass[options.choices]
        loss = np.square(weights - prior).sum() / 2 - np.log(mass).sum()
        return loss, errors @ options.scores + weights - prior

    return np.asarray(minimize(loss_and_gradient, prior, jac=True, method="BFGS").x)
