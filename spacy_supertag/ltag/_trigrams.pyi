import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Ints
from ._counts import Counts

class Trigrams(Counts):
    def add(self, trees: NDArray[np.uint32], weight: float) -> None: ...
    def decode(
        self, offsets: Ints, trees: NDArray[np.uint32], emissions: Doubles, beam: float
    ) -> tuple[Doubles, Ints, float]: ...
