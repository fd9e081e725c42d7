"""Weights that are rounded to 7 bits to predict, and so lose nothing when saved that way."""

from typing import Any, cast

import numpy as np
from thinc.api import Model, NumpyOps

from ..kernels._gemm import Dense, Int8Weights
from ..kernels.gemm import Int8Operand, Operand, dequantize, quantize, training_operand
from ..util.arrays import Floats
from .prepared import prepared

CPU = NumpyOps()  # every layer's, also after `spacy.prefer_gpu()`: the kernels take NumPy's arrays
ROUNDED = "rounded_params"  # the attribute that names a layer's 7-bit matrices


def param(model: Model, name: str) -> Floats:
    return cast(Floats, model.get_param(name))


def replace_param(model: Model, name: str, weights: Any) -> None:
    model.set_param(name, cast(Any, np.ascontiguousarray(weights, np.float32)))


def add_gradient(model: Model, name: str, gradient: Floats) -> None:
    model.inc_grad(name, cast(Any, gradient))


def gradient(model: Model, name: str) -> Floats:
    """The array that collects a parameter's gradient, to be added to in place."""
    if not model.has_grad(name):
        model.set_grad(name, cast(Any, np.zeros(param(model, name).shape, np.float32)))
    return cast(Floats, model.get_grad(name))


def random_matrix(rows: int, columns: int, deviation: float) -> Any:
    return np.random.normal(0, deviation, (rows, columns)).astype(np.float32)


def dropout_mask(shape: tuple[int, ...], rate: float) -> Floats:
    if not rate:
        return np.ones(shape, np.float32)
    generator = np.random.default_rng(np.random.randint(2**31))  # follows fix_random_seed
    return (generator.random(shape, np.float32) >= rate) * np.float32(1 / (1 - rate))


def operand(model: Model, name: str, is_train: bool) -> Operand:
    return training_operand(param(model, name)) if is_train else prepared(model, name, Int8Operand)


def packed(model: Model, name: str) -> Int8Weights:
    return prepared(model, name, Int8Operand).packed


def frozen(model: Model, name: str) -> Floats:
    """A parameter that is not rounded, for a compiled network to keep."""
    return prepared(model, name, np.copy)


def affine(model: Model, weights: str = "W", bias: str = "b") -> Dense:
    return Dense(packed(model, weights), frozen(model, bias))


def table(model: Model, name: str, is_train: bool) -> Floats:
    return param(model, name) if is_train else prepared(model, name, _rounded)


def _rounded(weights: Floats) -> Floats:
    rounded = dequantize(*quantize(weights))
    return weights if np.array_equal(rounded, weights) else rounded  # loaded ones need no copy


def to_state(model: Model) -> dict[str, Any]:
    """`Model.to_dict`, with 7-bit matrices where a layer allows them."""
    state = model.to_dict()
    for node, params in zip(model.walk(), state["params"], strict=True):
        for name in node.attrs.get(ROUNDED, ()):
            if params[name] is not None:
                params[name] = list(quantize(params[name]))
    return state


def from_state(model: Model, state: dict[str, Any]) -> None:
    for node, saved in zip(model.walk(), state["nodes"], strict=False):
        if node.name != saved["name"]:
            raise ValueError(f"it has a layer {saved['name']} in the place of {node.name}.")
        if node.name == "dense":  # its size follows the labels, which are being replaced too
            node._dims.update(saved["dims"])
    params = [
        {
            name: dequantize(*value) if isinstance(value, list | tuple) else value
            for name, value in saved.items()
        }
        for saved in state["params"]
    ]
    model.from_dict(state | {"params": params})
