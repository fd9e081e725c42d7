from ..kernels._gemm import Int8Weights
from ..util.arrays import Floats, Ints

class Direction:
    def __init__(self, reading: Int8Weights, recurrent: Int8Weights, bias: Floats) -> None: ...

def predict(directions: list[Direction], x: Floats, lengths: Ints) -> Floats: ...
