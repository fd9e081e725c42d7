from .._arrays import Floats, Ints

def favour(
    labels: Floats, chances: Floats, offsets: Ints, categories: Ints, weight: float, floor: float
) -> None: ...
