import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Ints

def supported_level() -> int: ...
def address(buffer: NDArray[np.uint8]) -> int: ...
def quantize_rows(x: Floats, out: NDArray[np.int8], steps: Floats) -> None: ...
def avx2_squares(padded: NDArray[np.int8], squares: Ints) -> None: ...

class Int8Weights:
    def __init__(
        self, level: int, inputs: int, packed: NDArray[np.int8], offsets: Ints, steps: Floats
    ) -> None: ...
    def multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None: ...

def int8_lstm(
    reading: Int8Weights,
    bias: Floats,
    recurrent: Int8Weights,
    x: Floats,
    rows: Ints | None,
    steps: Ints,
    hidden: Floats,
) -> None: ...
def bf16_pack(lines: Floats, is_right: bool, packed: NDArray[np.uint32]) -> None: ...
def bf16_product(
    left: NDArray[np.uint32],
    right: NDArray[np.uint32],
    depth: int,
    bias: Floats | None,
    out: Floats,
) -> None: ...
