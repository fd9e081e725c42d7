from ..util.arrays import Floats

def norm(values: Floats) -> float: ...
def step(
    weights: Floats,
    gradient: Floats,
    mean: Floats,
    square: Floats,
    *,
    gradient_scale: float,
    beta1: float,
    beta2: float,
    epsilon: float,
    rate: float,
    kept: float,
) -> None: ...
