"""RoBERTa (Liu et al. 2019) on our integer products, from pieces to features of each word."""

from collections.abc import Callable

import numpy as np
from thinc.api import Model

from ...neural.bert import Backprop, Shape, add_and_norm, encoder_block, layer_norm, run_block
from ...neural.weights import CPU, ROUNDED, param
from ...util.arrays import Floats, offsets_of
from .pieces import Pieces
from .rounding import smoothed

KEPT_LAYERS = 3  # evenly spaced, up to the last. Those below the first do not learn


def roberta(shape: Shape) -> Model[Pieces, Floats]:
    """It gives the mean of each word's pieces after each of the kept layers, side by side."""
    return Model(
        "roberta",
        _forward,
        layers=[layer_norm(), *(encoder_block(shape, smoothed) for _ in range(shape.depth))],
        params={"pieces": None, "positions": None},
        attrs={ROUNDED: ["pieces"], "heads": shape.heads, "dropout_rate": 0.0},
        ops=CPU,
    )


def _forward(model: Model, x: Pieces, is_train: bool) -> tuple[Floats, Callable[[Floats], None]]:
    norm, *blocks = model.layers
    stride, heads, is_in_word = len(blocks) // KEPT_LAYERS, model.attrs["heads"], x.is_in_word
    places = np.arange(len(x.ids)) - np.repeat(offsets_of(x.lengths)[:-1], x.lengths)
    embedded = param(model, "pieces")[x.ids], param(model, "positions")[places]
    states, kept, callbacks = add_and_norm(norm, *embedded, 0.0)[0], [], list[Backprop]()
    for depth, block in enumerate(blocks, 1):
        learns = is_train and depth > stride
        rate = model.attrs["dropout_rate"] * learns
        states, callback = run_block(block, states, x.lengths, heads, rate, learns)
        callbacks += [callback] * learns
        if depth % stride == 0:
            kept.append(states[is_in_word])
    counts = x.words[:, None].astype(np.float32)

    def backprop(d_output: Floats) -> None:
        d_kept = np.hsplit((d_output / counts).repeat(x.words, axis=0), KEPT_LAYERS)
        gradient = np.zeros_like(states)
        while callbacks:
            if len(callbacks) % stride == 0:
                gradient[is_in_word] += d_kept.pop()
            gradient = callbacks.pop()(gradient)

    return np.add.reduceat(np.hstack(kept), offsets_of(x.words)[:-1]) / counts, backprop
