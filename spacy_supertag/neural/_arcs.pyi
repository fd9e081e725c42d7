from .._arrays import Floats, Ints

DISTANCES: int

def arc_scores(heads: Floats, modifiers: Floats, lengths: Ints) -> Floats: ...
def arc_gradient(
    heads: Floats, modifiers: Floats, lengths: Ints, d_scores: Floats
) -> tuple[Floats, Floats]: ...
