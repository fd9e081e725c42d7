"""An affine layer that keeps its precision in 7 bits, though a few of its inputs are huge.

RoBERTa has such outliers. So the inputs are centred, share their scale with the weights (Xiao et
al. 2023, SmoothQuant), and are mixed by a Hadamard rotation (Ashkboos et al. 2024, QuaRot). The
weights undo all three.
"""

import numpy as np
from scipy.linalg import hadamard

from ...kernels.gemm import Int8Operand
from ...util.arrays import Floats

_BLOCK = 32  # inputs that are mixed with each other
_ROTATION = (hadamard(_BLOCK) / _BLOCK**0.5).astype(np.float32)
_FLOOR = 0.3  # of the usual deviation, for an input that the sample never excited


def _rotated(rows: Floats) -> Floats:
    return (rows.reshape(-1, _BLOCK) @ _ROTATION).reshape(rows.shape)


class SmoothedAffine:
    """`mean` and `deviation` are those of each input, over some ordinary text."""

    def __init__(self, weights: Floats, bias: Floats, mean: Floats, deviation: Floats) -> None:
        deviation = deviation + np.float32(_FLOOR * np.median(deviation))
        scales = np.sqrt(deviation / np.linalg.norm(weights, axis=0))
        self._operand = Int8Operand(_rotated(weights * scales))
        self._mean, self._inverses, self._bias = mean, 1 / scales, bias + weights @ mean

    def __call__(self, x: Floats) -> Floats:
        x = x - self._mean
        x *= self._inverses
        return self._operand.apply(_rotated(x), self._bias)
