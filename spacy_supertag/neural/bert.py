"""BERT (Devlin et al. 2019) on our integer GEMM, forward and backward, without torch.

Training multiplies the same rounded weights as prediction, so the network learns to bear them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from thinc.api import Model

from ..util.arrays import Floats, Ints
from . import _bert, _blocks
from .dense import dense
from .embedding import add_to_rows
from .prepared import assembled
from .weights import CPU, ROUNDED, add_gradient, affine, frozen, param
from .wordpieces import Pieces

Backprop = Callable[[Floats], Floats]


class Shape(NamedTuple):
    """That of a pretrained network. A saved layer has its own size, which may be smaller."""

    depth: int
    width: int
    hidden_width: int
    heads: int


def bert(shape: Shape) -> Model[Pieces, Floats]:
    """A network without weights, from word pieces to a vector for each."""
    return Model(
        "bert",
        _forward,
        layers=[_norm(), *(_block(shape) for _ in range(shape.depth))],
        params={"pieces": None, "positions": None, "cases": None},
        attrs={ROUNDED: ["pieces"], "heads": shape.heads, "dropout_rate": 0.0},
        ops=CPU,
    )


def head_width(model: Model) -> int:
    """The attribute "heads" is the number that a block has before any are pruned."""
    return int(model.layers[1].get_ref("qkv").get_dim("nI") // model.attrs["heads"])


def _block(shape: Shape) -> Model:
    width, hidden = shape.width, shape.hidden_width
    layers = {
        "qkv": dense(3 * width, width),
        "merge": dense(width, width),
        "first_norm": _norm(),
        "expand": dense(hidden, width),
        "shrink": dense(width, hidden),
        "second_norm": _norm(),
    }
    return Model("block", _part, layers=list(layers.values()), refs=dict(layers), ops=CPU)


def _norm() -> Model:
    return Model("layer_norm", _part, params={"gain": None, "bias": None}, ops=CPU)


def _part(model: Model, x: Any, is_train: bool) -> Any:
    raise TypeError(f"A {model.name} runs only inside its transformer.")


def _forward(model: Model, x: Pieces, is_train: bool) -> tuple[Floats, Callable[[Floats], Any]]:
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    rows = {"positions": x.positions, "cases": x.cases}
    places = param(model, "positions")[x.positions] + param(model, "cases")[x.cases]
    pieces = param(model, "pieces")[x.pieces]
    states, backprop_norm = _add_and_norm(model.layers[0], pieces, places, 0.0)
    seed = _dropped(states, rate)
    if not is_train:
        _blocks.predict(assembled(model, _compiled), states, x.lengths, head_width(model))
        return states, _no_gradient
    callbacks: list[Backprop] = []
    for block in model.layers[1:]:
        states, attending = _attend(block, states, x.lengths, head_width(model), rate)
        states, feeding = _feed_forward(block, states, rate)
        callbacks += attending, feeding

    def backprop(gradient: Floats) -> None:
        while callbacks:
            gradient = callbacks.pop()(gradient)
        _bert.dropout(gradient, rate, seed)
        backprop_norm(gradient)
        # The pieces' own vectors stay: those that a treebank lacks would be left behind.
        for name, ids in rows.items():
            add_to_rows(model, name, ids[:, None], gradient)

    return states, backprop


def _compiled(model: Model) -> list[_blocks.Block]:
    blocks = []
    for block in model.layers[1:]:
        qkv, merge, first_norm, expand, shrink, second_norm = block.layers
        norms = [
            frozen(one, name) for one in (first_norm, second_norm) for name in ("gain", "bias")
        ]
        blocks.append(_blocks.Block(*map(affine, (qkv, merge, expand, shrink)), *norms))
    return blocks


def _no_gradient(gradient: Floats) -> None:
    raise RuntimeError("There is no gradient of a prediction. Call the model with is_train=True.")


def _attend(
    block: Model, x: Floats, lengths: Ints, head_width: int, rate: float
) -> tuple[Floats, Backprop]:
    heads = block.get_ref("merge").get_dim("nI") // head_width
    qkv, backprop_qkv = block.get_ref("qkv")(x, True)
    merged, backprop_merge = block.get_ref("merge")(_bert.attention(qkv, lengths, heads), True)
    output, backprop_norm = _add_and_norm(block.get_ref("first_norm"), merged, x, rate)

    def backprop(gradient: Floats) -> Floats:
        d_attended = backprop_merge(backprop_norm(gradient))
        gradient += backprop_qkv(_bert.attention_gradient(qkv, lengths, heads, d_attended))
        return gradient

    return output, backprop


def _feed_forward(block: Model, x: Floats, rate: float) -> tuple[Floats, Backprop]:
    wide, backprop_expand = block.get_ref("expand")(x, True)
    active = np.empty_like(wide)
    _bert.gelu(wide, active)
    narrow, backprop_shrink = block.get_ref("shrink")(active, True)
    output, backprop_norm = _add_and_norm(block.get_ref("second_norm"), narrow, x, rate)

    def backprop(gradient: Floats) -> Floats:
        d_wide = backprop_shrink(backprop_norm(gradient))
        _bert.gelu_gradient(wide, d_wide)
        gradient += backprop_expand(d_wide)
        return gradient

    return output, backprop


def _add_and_norm(norm: Model, x: Floats, residual: Floats, rate: float) -> tuple[Floats, Backprop]:
    """The callback turns its argument into the residual's gradient, and returns that of `x`."""
    seed, gain = _dropped(x, rate), param(norm, "gain")
    output, inverses = _bert.add_and_norm(x, residual, gain, param(norm, "bias"))

    def backprop(gradient: Floats) -> Floats:
        d_gain, d_bias = np.zeros((2, len(gain)), np.float32)
        _bert.norm_gradient(gradient, x, inverses, gain, d_gain, d_bias)
        add_gradient(norm, "gain", d_gain)
        add_gradient(norm, "bias", d_bias)
        d_x = gradient.copy()
        _bert.dropout(d_x, rate, seed)
        return d_x

    return output, backprop


def _dropped(x: Floats, rate: float) -> int:
    """Apply dropout in place, and return the seed of its mask."""
    seed = np.random.randint(2**31) if rate else 0
    _bert.dropout(x, rate, seed)
    return seed
