from ..kernels._gemm import Int8Weights
from ..util.arrays import Floats, Ints

class Block:
    def __init__(self, *weights_and_vectors: Int8Weights | Floats) -> None: ...

def predict(blocks: list[Block], x: Floats, lengths: Ints, heads: int) -> None: ...
