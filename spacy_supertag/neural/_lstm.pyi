from .._arrays import Floats, Ints
from ..kernels._gemm import Int8Weights

def int8_lstm(
    reading: Int8Weights,
    bias: Floats,
    recurrent: Int8Weights,
    x: Floats,
    rows: Ints | None,
    steps: Ints,
    hidden: Floats,
) -> None: ...
