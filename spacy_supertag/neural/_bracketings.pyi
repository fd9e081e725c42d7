from collections.abc import Sequence

from ..util.arrays import Floats, Ints

def loss_and_gradient(
    edges: Floats, weights: Floats, lengths: Ints, gold: Ints, shares: Floats | None = None
) -> tuple[float, Floats, Floats]: ...
def likely_spans(
    edges: Floats,
    weights: Floats,
    lengths: Ints,
    beam: float,
    most_per_word: int,
    votes: Sequence[tuple[int, int, float]] = (),
) -> tuple[Ints, Floats, Ints, Floats, Ints, Floats]: ...
