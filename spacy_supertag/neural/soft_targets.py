"""Soft targets (Hinton, Vinyals and Dean 2015): a teacher's few likeliest labels for each row."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..util.arrays import Floats, Ints


@dataclass(frozen=True)
class Soft:
    """The last axis lists labels, best first. Where all shares are 0, nothing is learned."""

    labels: Ints
    shares: Floats

    @classmethod
    def of(cls, gold: "Ints | Soft") -> "Soft":
        """A gold label gets the whole share, unless it is -1."""
        if isinstance(gold, Soft):
            return gold
        return cls(np.maximum(gold, 0)[..., None], (gold >= 0).astype(np.float32)[..., None])

    def __getitem__(self, index: Any) -> "Soft":
        return Soft(self.labels[index], self.shares[index])

    @property
    def best(self) -> Ints:
        return np.ascontiguousarray(self.labels[..., 0])
