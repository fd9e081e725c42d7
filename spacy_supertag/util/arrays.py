"""Names for the array types that the kernels take."""

from collections.abc import Hashable, Iterable
from itertools import accumulate, pairwise
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]
Doubles: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]

_Key = TypeVar("_Key", bound=Hashable)


def numbered(keys: Iterable[_Key]) -> dict[_Key, int]:
    """The distinct keys, numbered in the order in which they first come."""
    return {key: i for i, key in enumerate(dict.fromkeys(keys))}


def offsets_of(lengths: Ints) -> Ints:
    """Where each run starts, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.add.accumulate(lengths, dtype=np.int32, out=offsets[1:])
    return offsets


def runs(lengths: Ints, size: int) -> list[tuple[slice, slice]]:
    """Cut sentences into runs of about `size` words: each run's sentences, and its words."""
    offsets = [0, *accumulate(lengths.tolist())]
    cuts = [i for i in range(len(lengths)) if not i or offsets[i] // size > offsets[i - 1] // size]
    return [
        (slice(a, b), slice(offsets[a], offsets[b])) for a, b in pairwise([*cuts, len(lengths)])
    ]
