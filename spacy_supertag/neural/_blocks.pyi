from ..kernels._gemm import Dense
from ..util.arrays import Floats, Ints

class Block:
    def __init__(self, *layers_and_norms: Dense | Floats) -> None: ...

def predict(blocks: list[Block], x: Floats, lengths: Ints, head_width: int) -> None: ...
