"""An affine layer that keeps its precision in 7 bits, though a few of its inputs are huge.

RoBERTa has such outliers. So the inputs are centred, share their scale with the weights (Xiao et
al. 2023, SmoothQuant), and are mixed by a Hadamard rotation (Ashkboos et al. 2024, QuaRot). The
weights undo all three, and are trained in that form.
"""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ...neural.dense import dense, fill
from ...neural.weights import CPU, param, replace_param
from ...util.arrays import Floats
from ._mixing import mixed

_FLOOR = 0.3  # of the usual deviation, for an input that the sample never excited


def smoothed(outputs: int, inputs: int) -> Model[Floats, Floats]:
    params = {"mean": None, "scales": None}
    return Model("smoothed", _forward, layers=[dense(outputs, inputs)], params=params, ops=CPU)


def adopt(layer: Model, weights: Floats, bias: Floats, sample: Floats) -> None:
    """Make it compute `x @ weights.T + bias`, for rows like those of `sample`."""
    mean, deviation = sample.mean(axis=0), sample.std(axis=0)
    scales = np.sqrt(np.linalg.norm(weights, axis=0) / (deviation + _FLOOR * np.median(deviation)))
    scales /= np.median(scales)  # so that the usual learning rates fit the weights
    replace_param(layer, "mean", mean)
    replace_param(layer, "scales", scales)
    fill(layer.layers[0], _rotated(weights / param(layer, "scales")), bias + weights @ mean)


def _rotated(rows: Floats) -> Floats:
    return mixed(np.ascontiguousarray(rows), np.zeros_like(rows[0]), np.ones_like(rows[0]))


def _forward(model: Model, x: Floats, is_train: bool) -> tuple[Floats, Callable[[Floats], Floats]]:
    scales = param(model, "scales")
    output, callback = model.layers[0](mixed(x, param(model, "mean"), scales), is_train)

    def backprop(d_output: Floats) -> Floats:
        d_x = _rotated(callback(d_output))
        d_x *= scales
        return d_x

    return output, backprop
