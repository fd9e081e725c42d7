from ..util.arrays import Floats, Ints

def favour(
    labels: Floats, marginals: Floats, offsets: Ints, categories: Ints, weight: float, floor: float
) -> Floats: ...
