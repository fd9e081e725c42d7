"""Matrix products (GEMM): 7-bit integers for prediction, and the fastest kind at hand for training.

An integer product is exact arithmetic on rows that are rounded one by one. So a word's
result depends neither on its batch nor on the CPU.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..util.arrays import Floats
from . import _gemm
from .cpu import Level, best_level

_FEWEST_ALIGNED_ROWS = 200  # for fewer, aligning costs more than it saves


def quantize(rows: Floats) -> tuple[NDArray[np.int8], Floats]:
    """Each row as integers in [-63, 63], and the worth of one step in each."""
    integers, steps = np.empty(rows.shape, np.int8), np.zeros(len(rows), np.float32)
    if rows.size:
        _gemm.quantize_rows(np.ascontiguousarray(rows), integers, steps)
    # Short steps make integers * steps exact, so rounding a rounded matrix changes nothing.
    steps.view(np.uint32)[:] &= 0xFFFFFF00
    return integers, steps


def dequantize(integers: NDArray[np.int8], steps: Floats) -> Floats:
    return integers.astype(np.float32) * steps[:, None]


class Operand(ABC):
    """Weights of shape (outputs, inputs), made ready for many products."""

    def __init__(self, weights: Floats) -> None:
        self.outputs, self.inputs = weights.shape

    def apply(self, x: Floats, bias: Floats | None = None) -> Floats:
        """`x @ weights.T + bias`."""
        if len(x) < _FEWEST_ALIGNED_ROWS:
            out = np.empty((len(x), self.outputs), np.float32)
        else:
            out = _aligned(len(x) * self.outputs, np.float32).reshape(len(x), self.outputs)
        if bias is None:
            bias = np.zeros(self.outputs, np.float32)
        self._checked(x, bias, out)
        return out

    def add_to(self, out: Floats, x: Floats) -> None:
        """`out += x @ weights.T`."""
        self._checked(x, None, out)

    def _checked(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        if (
            x.shape[1] != self.inputs
            or out.shape != (len(x), self.outputs)
            or (bias is not None and len(bias) != self.outputs)
        ):
            raise ValueError(
                f"A layer from {self.inputs} to {self.outputs} values got {x.shape[1]}. "
                "Check that the widths in the config agree."
            )
        if x.size and out.size:
            self._multiply(x, bias, out)
        elif bias is not None:
            out[:] = bias

    @abstractmethod
    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None: ...


class Int8Operand(Operand):
    def __init__(self, weights: Floats, level: Level | None = None) -> None:
        super().__init__(weights)
        self.packed = _gemm.Int8Weights(
            _in_lines(weights), best_level() if level is None else level
        )

    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        self.packed.multiply(_in_rows(x), bias, out)


class Float32Operand(Operand):
    def __init__(self, weights: Floats) -> None:
        super().__init__(weights)
        self._weights = weights

    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        np.add(x @ self._weights.T, out if bias is None else bias, out=out)


class Bfloat16Operand(Operand):
    def __init__(self, weights: Floats) -> None:
        super().__init__(weights)
        self._packed = self._pack(weights, is_right=True)

    @staticmethod
    def _pack(lines: Floats, *, is_right: bool) -> NDArray[np.uint32]:
        count, depth = (size + -size % 32 for size in lines.shape)
        packed = _aligned(count * depth // 2, np.uint32)
        if lines.size:
            _gemm.bf16_pack(_in_lines(lines), is_right, packed)
        return packed

    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        left = self._pack(x, is_right=False)
        _gemm.bf16_gemm(left, self._packed, self.inputs, bias, out)


def training_operand(weights: Floats) -> Operand:
    """The noise of rounding is far below that of dropout."""
    is_float = best_level() in (Level.PORTABLE, Level.AMX)
    return float_operand(weights) if is_float else Int8Operand(weights)


def float_operand(weights: Floats) -> Operand:
    return Bfloat16Operand(weights) if best_level() == Level.AMX else Float32Operand(weights)


def weight_gradient(d_output: Floats, x: Floats) -> Floats:
    """`d_output.T @ x`, to within a few percent."""
    d_weights = np.zeros((d_output.shape[1], x.shape[1]), np.float32)
    add_weight_gradient(d_weights, None, d_output, x)
    return d_weights


def add_weight_gradient(
    d_weights: Floats, d_bias: Floats | None, d_output: Floats, x: Floats
) -> None:
    """Add to the gradients of a layer that made `x @ weights.T + bias`."""
    if (
        len(d_output) != len(x)
        or d_weights.shape != (d_output.shape[1], x.shape[1])
        or (d_bias is not None and len(d_bias) != len(d_weights))
    ):
        raise ValueError(f"A gradient of shape {d_output.shape} is not that of this layer.")
    level = Level.AVX2 if best_level() == Level.AVX_VNNI else best_level()
    if level in (Level.AVX2, Level.VNNI) and d_output.size and x.size:
        _gemm.integer_weight_gradient(_in_rows(d_output), _in_rows(x), d_weights, d_bias, level)
        return
    float_operand(x.T).add_to(d_weights, d_output.T)
    if d_bias is not None:
        d_bias += d_output.sum(axis=0)


def _in_rows(matrix: Floats) -> Floats:
    return matrix if matrix.strides[1] == 4 else np.ascontiguousarray(matrix)


def _in_lines(matrix: Floats) -> Floats:
    return matrix if 4 in matrix.strides else np.ascontiguousarray(matrix)


def _aligned(size: int, dtype: DTypeLike) -> NDArray[Any]:
    length = size * np.dtype(dtype).itemsize
    buffer = np.empty(length + 64, np.uint8)
    start = -_gemm.address(buffer) % 64
    return buffer[start : start + length].view(dtype)
