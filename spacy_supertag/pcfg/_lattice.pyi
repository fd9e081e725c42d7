from ..util.arrays import Doubles, Floats, Ints

class SparseRows:
    def __init__(self, offsets: Ints, columns: Ints, values: Floats, width: int) -> None: ...
    def at(self, rows: Ints, columns: Ints) -> Doubles: ...

class Lattices:
    def __init__(
        self,
        counts: SparseRows,
        spread: SparseRows,
        novelty: Doubles,
        signatures: Ints,
        kinds: Ints,
        by_signature: Floats,
        groups: Ints,
        shares: Doubles,
        totals: Doubles,
        supertag_offsets: Ints,
    ) -> None: ...
    def of(
        self, rows: Ints, candidates: Ints | None, scores: Floats | None, power: float, floor: float
    ) -> tuple[Ints, Ints, Doubles]: ...
