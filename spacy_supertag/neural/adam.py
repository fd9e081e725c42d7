"""thinc's Adam, with its many passes over each parameter fused into one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from thinc.api import NumpyOps, Optimizer

from ..kernels import _adam


class FusedAdam(Optimizer):
    """AdamW (Loshchilov and Hutter 2019), with the arguments, state and results of `Optimizer`."""

    ratios: Mapping[str, float] = {}  # of the rate, for the parameters of these names

    def __call__(
        self, key: tuple[int, str], weights: Any, gradient: Any, *, lr_scale: float = 1.0
    ) -> tuple[Any, Any]:
        lr_scale *= self.ratios.get(key[1], 1.0)
        is_adamw = self.b1 > 0 and self.b2 > 0 and (self.L2_is_weight_decay or not self.L2)
        if self.use_radam or not is_adamw or not (_is_plain(weights) and _is_plain(gradient)):
            return super().__call__(key, weights, gradient, lr_scale=lr_scale)
        self.nr_update[key] += 1
        count, rate, flat = self.nr_update[key], self.learn_rate * lr_scale, gradient.reshape(-1)
        moments: list[Any] = [self.mom1, self.mom2]
        for moment in moments:
            if key not in moment:
                moment[key] = np.zeros(weights.size, np.float32)
        clip = self.grad_clip
        _adam.step(
            weights.reshape(-1),
            flat,
            *(moment[key] for moment in moments),
            gradient_scale=clip / max(clip, _adam.norm(flat)) if clip else 1.0,
            beta1=self.b1,
            beta2=self.b2,
            epsilon=self.eps,
            rate=rate * (1 - self.b2**count) ** 0.5 / (1 - self.b1**count),
            kept=1 - rate * self.L2,
        )
        if self.averages is not None:
            if key not in self.averages:
                self.averages[key] = np.zeros_like(weights)
            NumpyOps().update_averages(self.averages[key], weights, count)
        return weights, gradient


def _is_plain(array: Any) -> bool:
    return (
        isinstance(array, np.ndarray)
        and array.dtype == np.float32
        and array.flags.carray
        and array.size > 0
    )
