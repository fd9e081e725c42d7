"""Soft targets (Hinton, Vinyals and Dean 2015): a teacher's few likeliest labels for each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Floats, Ints

CHOICES = 3  # labels kept of a teacher's distribution
WHOLE = 255  # a share of 1

Records = NDArray[np.void]  # with the fields "labels" and "shares"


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


def write_targets(records: Records, column: Any, targets: Soft) -> None:
    """The shares are scaled to add up to 1."""
    choices = targets.labels.shape[-1]
    totals = np.maximum(targets.shares.sum(axis=-1, keepdims=True), 1e-9)
    records["labels"][:, column][..., :choices] = np.maximum(targets.labels, 0)
    records["shares"][:, column][..., :choices] = np.rint(targets.shares / totals * WHOLE)


def read_targets(records: Records) -> Soft:
    return Soft(records["labels"].astype(np.int32), records["shares"] / np.float32(WHOLE))


def joined(parts: Sequence[Records], dtype: np.dtype[np.void]) -> Records:
    """As bytes, since NumPy compares the fields of every part that it concatenates."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), dtype)
