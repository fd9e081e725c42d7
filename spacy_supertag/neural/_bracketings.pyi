from ..util.arrays import Floats, Ints

def loss_and_gradient(
    edges: Floats, weights: Floats, lengths: Ints, gold: Ints, shares: Floats | None = None
) -> tuple[float, Floats, Floats]: ...
