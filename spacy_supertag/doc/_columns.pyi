from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from spacy.strings import StringStore

from ..util.arrays import Ints

_Column: TypeAlias = NDArray[np.uint64]

class Strings:
    def of(self, keys: _Column, stores: Sequence[StringStore]) -> list[str]: ...

def hashes_of(names: list[str], stores: Sequence[StringStore]) -> _Column: ...
def layout(tokens: _Column, bounds: list[int]) -> tuple[Ints, Ints, Ints, bool]: ...
def heads_among(rows: Ints, offsets: _Column) -> Ints: ...
def sentence_offsets(
    starts: _Column, sizes: _Column, lengths: Ints
) -> list[tuple[int, tuple[int, ...]]]: ...
def leaves(
    by_doc: list[list[Any]], starts: NDArray[np.uint64], doc_lengths: Ints
) -> NDArray[np.int64]: ...
def are_parts(parts: list[Any], whole: object) -> bool: ...
