"""Structured pruning of a transformer, by Optimal Brain Surgeon (Hassibi and Stork 1993).

An attention head or a feed-forward unit goes if the others can stand in for it, and their weights
change so that they do (Kurtic et al. 2023). A Kronecker-factored Fisher matrix estimates the loss
that this adds, so all the layers compete, and some end up much narrower than others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from thinc.api import Model, with_debug

from ..neural.bert import head_width
from ..neural.dense import copy_outputs, resize
from ..neural.weights import param, replace_param
from ..util.arrays import Doubles, Floats

CUT = 64  # inputs that a layer loses at once, since the GEMM pads to a multiple of this
_STEP = 16  # of those, between two estimates: each that goes makes its like dearer
_DAMPING = 0.01  # of an input's mean variance. It keeps the new weights small enough for 7 bits


class Pair(NamedTuple):
    """A dense layer whose inputs can go, and the one that has rows for each of them."""

    reader: Model
    writer: Model
    group: int = 1  # how many neighbouring inputs stay or go together


class Moments:
    """Sums over a dense layer's inputs, and over its outputs' gradients, in all later passes."""

    def __init__(self, layer: Model) -> None:
        inputs, outputs = layer.get_dim("nI"), layer.get_dim("nO")
        self.count, self.total = 0, np.zeros(inputs)
        self.products, self.fisher = np.zeros((inputs, inputs)), np.zeros((outputs, outputs))
        with_debug(layer, on_forward=self._add_inputs, on_backprop=self._add_gradient)

    def _add_inputs(self, _: Model, x: Floats, is_train: bool) -> None:
        self.count += len(x)
        self.total += x.sum(axis=0)
        self.products += x.T @ x

    def _add_gradient(self, gradient: Floats) -> None:
        self.fisher += gradient.T @ gradient


class Surgeon:
    """Takes inputs from a pair's reader. The layers themselves change only in `finish`."""

    def __init__(self, pair: Pair, moments: Moments) -> None:
        self._pair, self._fisher = pair, moments.fisher
        self._mean = moments.total / moments.count
        covariance = moments.products / moments.count - np.outer(self._mean, self._mean)
        covariance += _DAMPING * covariance.diagonal().mean() * np.eye(len(covariance))
        self._inverse = np.linalg.inv(covariance)
        self._weights: Doubles = param(pair.reader, "W").astype(float)
        self._mean_output = self._weights @ self._mean + param(pair.reader, "b")
        self._kept = np.arange(len(covariance))
        self._rows = pair.writer.get_dim("nO") // len(covariance)  # three for attention
        self._weights_of_input = len(self._weights) + self._rows * pair.writer.get_dim("nI")
        self._losses = self._group_losses()

    @property
    def size(self) -> int:
        """The number of weights that both layers have left."""
        return len(self._kept) * self._weights_of_input

    @property
    def price(self) -> float:
        """The loss to expect from the next `cut`, for each weight that it saves."""
        if len(self._kept) <= CUT or CUT % self._pair.group:
            return np.inf
        least = np.sort(self._losses)[: CUT // self._pair.group]
        return float(least.sum()) / self._weights_of_input

    def _group_losses(self) -> Doubles:
        groups = np.arange(len(self._kept)).reshape(-1, self._pair.group)
        weighted = (self._fisher @ self._weights).T[groups]
        products = weighted @ self._weights.T[groups].swapaxes(1, 2)
        inverses = self._inverse[groups[:, :, None], groups[:, None, :]]
        return np.asarray(np.linalg.solve(inverses, products).trace(axis1=1, axis2=2))

    def cut(self) -> None:
        group = self._pair.group
        step = max(_STEP, group)
        for _ in range(CUT // step):
            goes = (self._losses.argsort().argsort() < step // group).repeat(group)
            rows = self._inverse[goes]
            shift = np.linalg.solve(rows[:, goes], rows[:, ~goes])
            self._weights = self._weights[:, ~goes] - self._weights[:, goes] @ shift
            self._inverse = self._inverse[np.ix_(~goes, ~goes)] - rows[:, ~goes].T @ shift
            self._kept = self._kept[~goes]
            self._losses = self._group_losses()

    def finish(self) -> None:
        reader, writer, _ = self._pair
        rows = np.arange(writer.get_dim("nO")).reshape(self._rows, -1)[:, self._kept]
        copy_outputs(writer, rows.ravel().tolist())
        resize(reader, *self._weights.shape)
        replace_param(reader, "W", self._weights)
        replace_param(reader, "b", self._mean_output - self._weights @ self._mean[self._kept])


def pairs_of(bert: Model) -> list[Pair]:
    """Each block's attention, and then its feed-forward layers."""
    parts = ("merge", "qkv", head_width(bert)), ("shrink", "expand", 1)
    return [
        Pair(block.get_ref(reader), block.get_ref(writer), group)
        for block in bert.layers[1:]
        for reader, writer, group in parts
    ]


def prune(pairs: Sequence[Pair], moments: Sequence[Moments], most: float) -> None:
    """Leave the pairs `most` weights in all. `moments` are those of a copy of each reader."""
    surgeons = [Surgeon(*own) for own in zip(pairs, moments, strict=True)]
    while sum(one.size for one in surgeons) > most:
        cheapest = min(surgeons, key=lambda one: one.price)
        if cheapest.price == np.inf:
            raise ValueError(f"Pruning cannot leave as few as {most:,.0f} weights.")
        cheapest.cut()
    for surgeon in surgeons:
        surgeon.finish()
