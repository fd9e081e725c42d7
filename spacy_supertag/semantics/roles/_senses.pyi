import numpy as np
from numpy.typing import NDArray

from ...treebank.spelling import Hashes
from ...util.arrays import Floats, Ints

def options(
    entries: Ints, cues: Hashes, offsets: Ints, senses: Ints, particles: Hashes, size: int
) -> tuple[Ints, Ints, Ints, Ints]: ...
def sense_features(kinds: NDArray[np.uint8]) -> Hashes: ...
def tie_kinds(
    outputs: Floats, kinds: NDArray[np.uint8], senses: Ints, numbers: Ints, is_gradient: bool
) -> None: ...
