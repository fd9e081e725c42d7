"""What the heads over an encoder share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Model

from ..util.arrays import Floats, Ints
from . import _rows
from .soft_targets import Soft


def through_encoder(model: Model, inputs: Any, is_train: bool) -> tuple[Any, Callable[[Any], Any]]:
    """The forward pass of a head, whose own layers are run by its module's functions."""
    return model.layers[0](inputs, is_train)


def cross_entropy(scores: Floats, gold: Ints | Soft) -> float:
    """Turn `scores` into their gradient and return the loss. Rows whose gold is -1 add nothing."""
    targets, rows = Soft.of(gold), np.arange(len(scores))
    _rows.softmax(scores)
    loss = -(targets.shares * np.log(scores[rows[:, None], targets.labels] + 1e-30)).sum()
    scores *= targets.shares.sum(axis=1, keepdims=True)
    for labels, shares in zip(targets.labels.T, targets.shares.T, strict=True):
        scores[rows, labels] -= shares
    return float(loss)
