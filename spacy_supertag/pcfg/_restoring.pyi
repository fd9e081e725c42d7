from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..treebank._flat import LabelTable
from ..util.arrays import Ints

class Choice(IntEnum):
    WORD = -1
    GLUE = -2
    PIECES = -3

class Role(IntEnum):
    NO_ROLE = 0
    ANAPHOR = 1
    GAP = 2
    FILLER = 3

class Symbols:
    labels: LabelTable
    def __init__(
        self, rules: Ints, chains: Ints, symbols: Ints, parts: Ints, keys: Ints, labels: LabelTable
    ) -> None: ...
    def restore(
        self, choices: Ints, lengths: Ints, is_promise: NDArray[np.uint8], pairs_quotes: bool = True
    ) -> Ints: ...
