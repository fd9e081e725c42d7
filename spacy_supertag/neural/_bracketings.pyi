from .._arrays import Floats, Ints

def loss_and_gradient(
    edges: Floats, weights: Floats, lengths: Ints, gold: Ints, shares: Floats | None = None
) -> tuple[float, Floats, Floats]: ...
def likely_spans(
    edges: Floats, weights: Floats, lengths: Ints, beam: float, most_per_word: int
) -> tuple[Ints, Floats, Ints, Floats, Ints, Floats]: ...
