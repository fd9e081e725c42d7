from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Floats, Ints

WORD_WIDTH: int
ARC_WIDTH: int

def word_vectors(features: Ints, table: NDArray[np.int8], step: float) -> Floats: ...
def arc_vectors(
    ends: Floats,
    words: Ints,
    heads: Ints,
    features: Ints,
    table: NDArray[np.int8],
    step: float,
    weights: Floats,
) -> tuple[Floats, Floats]: ...
def best_trees(
    scores: Floats,
    words: Ints,
    heads: Ints,
    exits: Ints,
    lengths: Ints,
    search: Callable[[Floats, Ints], Ints],
) -> Ints: ...
