"""What the heads over an encoder share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from thinc.api import Model

from .._arrays import Floats, Ints
from . import _rows


def through_encoder(model: Model, inputs: Any, is_train: bool) -> tuple[Any, Callable[[Any], Any]]:
    """The forward pass of a head, whose own layers are run by its module's functions."""
    return model.layers[0](inputs, is_train)


def cross_entropy(scores: Floats, gold: Ints) -> float:
    """Turn `scores` into their gradient and return the loss. Rows whose gold is -1 add nothing."""
    _rows.softmax(scores)
    known = np.flatnonzero(gold >= 0)
    loss = -np.log(scores[known, gold[known]]).sum()
    scores[known, gold[known]] -= 1
    scores[gold < 0] = 0
    return float(loss)
