import numpy as np
from numpy.typing import NDArray

from ...treebank.spelling import Hashes
from ...util.arrays import Ints
from ._reading import _Described

PREDICATE_FEATURES: int
ARGUMENT_FEATURES: int
CUES: int

class Paths:
    def __init__(
        self, text: str, described: _Described, head_ranks: NDArray[np.uint8], lemmas: Hashes
    ) -> None: ...
    def word_classes(self) -> Hashes: ...
    def predicates(self, words: Ints) -> tuple[Ints, Hashes, Hashes]: ...
    def arguments(self, words: Ints) -> tuple[Ints, Hashes]: ...
