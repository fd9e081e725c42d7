from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Floats, Ints

class Role(IntEnum):
    HEAD = 0
    MODIFIER = 1
    THIRD = 2
    BETWEEN = 3
    DISTANCE = 4
    GAP = 5
    LIKE_HEAD = 6
    LIKE_MODIFIER = 7

class Templates:
    def __init__(
        self,
        atoms: Sequence[tuple[int, int, int]],
        members: Sequence[Sequence[int]],
        salts: Sequence[int],
    ) -> None: ...
    def scores(
        self, words: NDArray[np.uint32], parts: Ints, table: Floats, out: Floats
    ) -> None: ...
    def add(
        self,
        words: NDArray[np.uint32],
        parts: Ints,
        table: Floats,
        labels: int,
        chosen: Ints,
        amounts: Floats,
    ) -> None: ...
