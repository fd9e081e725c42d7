"""Matrix products: 7-bit integers for prediction, and the fastest kind at hand for training.

An integer product is exact arithmetic on rows that are rounded one by one. So a word's
result depends neither on its batch nor on the CPU.
"""

import os
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._arrays import Floats
from . import _products

LEVELS = ("portable", "avx2", "vnni", "amx")
_PORTABLE, _AVX2, _AMX = 0, 1, 3
_DEEPEST_EXACT_FLOAT32 = 2**24 // 63**2


def _choose_level() -> int:
    limit = os.environ.get("SPACY_SUPERTAG_SIMD", "amx")
    if limit not in LEVELS:
        raise ValueError(f"SPACY_SUPERTAG_SIMD is {limit!r}. Set it to one of {LEVELS}.")
    return min(LEVELS.index(limit), _products.supported_level())


LEVEL = _choose_level()


def quantize(rows: Floats) -> tuple[NDArray[np.int8], Floats]:
    """Each row as integers in [-63, 63], and the worth of one step in each."""
    integers, steps = np.empty(rows.shape, np.int8), np.zeros(len(rows), np.float32)
    if rows.size:
        _products.quantize_rows(np.ascontiguousarray(rows), integers, steps)
    # Short steps make integers * steps exact, so rounding a rounded matrix changes nothing.
    steps.view(np.uint32)[:] &= 0xFFFFFF00
    return integers, steps


def dequantize(integers: NDArray[np.int8], steps: Floats) -> Floats:
    return integers.astype(np.float32) * steps[:, None]


class Operand(ABC):
    """Weights of shape (outputs, inputs), made ready for many products."""

    packed: _products.Int8Weights | None = None  # if our integer kernels multiply them

    def __init__(self, weights: Floats) -> None:
        self.outputs, self.inputs = weights.shape

    def apply(self, x: Floats, bias: Floats | None = None) -> Floats:
        """`x @ weights.T + bias`."""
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
    def __init__(self, weights: Floats, level: int = LEVEL) -> None:
        super().__init__(weights)
        integers, self._steps = quantize(weights)
        self.packed = None if level == _PORTABLE else _packed(integers, self._steps, level)
        if self.packed is None:
            # BLAS is fast everywhere, and exact on integers this small.
            exact = np.float32 if self.inputs <= _DEEPEST_EXACT_FLOAT32 else np.float64
            self._floats: NDArray[Any] = integers.T.astype(exact)

    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        if x.strides[1] != 4:
            x = np.ascontiguousarray(x)
        if self.packed is not None:
            self.packed.multiply(x, bias, out)
            return
        integers, steps = np.empty(x.shape, np.int8), np.empty(len(x), np.float32)
        _products.quantize_rows(x, integers, steps)
        sums = (integers.astype(self._floats.dtype) @ self._floats).astype(np.float32, copy=False)
        sums *= steps[:, None] * self._steps
        np.add(sums, out if bias is None else bias, out=out)


def _packed(integers: NDArray[np.int8], steps: Floats, level: int) -> _products.Int8Weights:
    """See int8_product.h for the layout."""
    outputs, inputs = integers.shape
    padded = np.zeros((outputs + -outputs % 64, inputs + -inputs % 64), np.int8)
    padded[:outputs, :inputs] = integers
    panels = padded.view(np.int32).reshape(len(padded) // 16, 16, -1).transpose(0, 2, 1)
    packed, offsets = _aligned(padded.size, np.int8), np.zeros(len(padded), np.int32)
    packed.view(np.int32).reshape(panels.shape)[:] = panels
    if level == _AVX2:
        packed += 64
        _products.avx2_squares(padded, offsets)
    else:
        offsets -= 128 * padded.sum(axis=1, dtype=np.int32)
    return _products.Int8Weights(level, inputs, packed, offsets, steps)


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
            contiguous = lines if 4 in lines.strides else np.ascontiguousarray(lines)
            _products.bf16_pack(contiguous, is_right, packed)
        return packed

    def _multiply(self, x: Floats, bias: Floats | None, out: Floats) -> None:
        left = self._pack(x, is_right=False)
        _products.bf16_product(left, self._packed, self.inputs, bias, out)


def training_operand(weights: Floats) -> Operand:
    """The noise of rounding is far below that of dropout."""
    return Int8Operand(weights) if _PORTABLE < LEVEL < _AMX else _float_operand(weights)


def _float_operand(weights: Floats) -> Operand:
    return Bfloat16Operand(weights) if LEVEL == _AMX else Float32Operand(weights)


def weight_gradient(d_output: Floats, x: Floats) -> Floats:
    """`d_output.T @ x`. It sums over words, whose gradients differ too much to share a step."""
    return _float_operand(x.T).apply(d_output.T)


def _aligned(size: int, dtype: DTypeLike) -> NDArray[Any]:
    length = size * np.dtype(dtype).itemsize
    buffer = np.empty(length + 64, np.uint8)
    start = -_products.address(buffer) % 64
    return buffer[start : start + length].view(dtype)
