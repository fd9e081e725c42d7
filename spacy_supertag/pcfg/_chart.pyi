import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Doubles, Floats, Ints
from ._tables import Tables
from .decoder import Spans, Words

class Chart:
    def __init__(self, tables: Tables, beam: float = 0, label_floor: float = 0) -> None: ...
    def best_of_each(
        self,
        words: Words,
        spans: Spans | None,
        lengths: Ints,
        span_offsets: Ints,
        is_open: NDArray[np.uint8],
        choices: Ints,
        context: Floats | None = None,
    ) -> int: ...
    def inside_outside(
        self,
        words: Words,
        spans: Spans | None = None,
        binary_counts: Doubles | None = None,
        chain_counts: Doubles | None = None,
    ) -> tuple[float, Doubles]: ...
    def likely_edges(
        self,
        words: Words,
        spans: Spans | None = None,
        floor: float = 0,
        context: Floats | None = None,
    ) -> tuple[float, Ints, Doubles]: ...
    def posteriors(self, floor: float = 0) -> tuple[Ints, Doubles]: ...
