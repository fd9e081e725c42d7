from collections.abc import Sequence

from ..kernels._gemm import Dense
from ..util.arrays import Floats, Ints

class SpanHeads:
    def __init__(self, supertags: Dense, edges: Dense, labels: Dense, bracket: Floats) -> None: ...
    def score(
        self,
        vectors: Floats,
        lengths: Ints,
        sizes: Ints,
        beam: float,
        most_per_word: int,
        votes: Sequence[tuple[int, int, float]] = (),
    ) -> tuple[Floats, Ints, Ints, Floats, Floats, Floats, Ints, Floats]: ...
