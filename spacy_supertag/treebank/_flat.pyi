from collections.abc import Callable, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Ints

class Category(IntEnum):
    OTHER = 0

class Trait(IntEnum):
    SUBJECT = 1
    PREDICATE = 2
    VERB = 4
    NOUN = 8
    WH_PHRASE = 16
    PUNCTUATION = 32
    BRACKET = 64
    OPENING_QUOTE = 128
    CLOSING_QUOTE = 256
    OBJECT = 512
    COMPLEMENT = 1024

class Trace(IntEnum):
    SPOKEN = 0
    NULL_ELEMENT = 1
    NP_TRACE = 2
    WH_TRACE = 3
    RIGHT_NODE = 4
    EXTRAPOSED = 5
    EXPLETIVE = 6

class LabelTable:
    names: list[str]
    traces: list[str | None]
    def __init__(
        self,
        rows: Ints,
        head_ranks: NDArray[np.uint8],
        names: list[str],
        traces: list[str | None],
        codes: list[str | None],
        forms: list[str | None],
    ) -> None: ...

def printed(
    rows: Ints,
    table: LabelTable,
    words: Sequence[str],
    tags: dict[int, str],
    escape: Callable[[str], str],
) -> list[str]: ...
def supertags(rows: Ints, table: LabelTable) -> list[str]: ...
