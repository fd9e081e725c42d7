from ..util.arrays import Doubles, Floats, Ints

class SparseRows:
    def __init__(self, offsets: Ints, columns: Ints, values: Floats, width: int) -> None: ...
    def at(self, rows: Ints, columns: Ints) -> Doubles: ...

def lattice(
    words: Ints,
    novelty: Doubles,
    counts: SparseRows,
    spread: SparseRows,
    by_signature: Floats,
    groups: Ints,
    shares: Doubles,
    totals: Doubles,
    supertag_offsets: Ints,
    candidates: Ints | None,
    scores: Floats | None,
    power: float,
    floor: float,
) -> tuple[Ints, Ints, Doubles]: ...
