"""An affine layer on our own matrix products."""

from collections.abc import Callable
from typing import Any

from thinc.api import Model

from ..kernels.gemm import add_weight_gradient, training_operand
from ..util.arrays import Floats
from .prepared import assembled
from .weights import CPU, ROUNDED, affine, gradient, param, random_matrix, replace_param


def dense(outputs: int | None = None, inputs: int | None = None) -> Model[Floats, Floats]:
    return Model(
        "dense",
        _forward,
        init=_initialize,
        dims={"nO": outputs, "nI": inputs},
        params={"W": None, "b": None},
        attrs={ROUNDED: ["W"]},
        ops=CPU,
    )


def resize(layer: Model, outputs: int, inputs: int) -> None:
    """Give a dense layer new sizes and new random weights."""
    layer._dims.update(nO=outputs, nI=inputs)  # set_dim refuses once there are weights
    _initialize(layer)


def copy_outputs(layer: Model, sources: list[int]) -> None:
    """Give a dense layer new outputs, each of which starts as the old one that `sources` names."""
    layer._dims.update(nO=len(sources))
    for name in ("W", "b"):
        replace_param(layer, name, param(layer, name)[sources])


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    outputs, inputs = model.get_dim("nO"), model.get_dim("nI")
    model.set_param("W", random_matrix(outputs, inputs, inputs**-0.5))
    model.set_param("b", model.ops.alloc1f(outputs))


def _forward(model: Model, x: Floats, is_train: bool) -> tuple[Floats, Callable[[Floats], Floats]]:
    def backprop(d_output: Floats) -> Floats:
        add_weight_gradient(gradient(model, "W"), gradient(model, "b"), d_output, x)
        return training_operand(param(model, "W").T).apply(d_output)

    if is_train:
        return training_operand(param(model, "W")).apply(x, param(model, "b")), backprop
    return assembled(model, affine).predict(x), backprop
