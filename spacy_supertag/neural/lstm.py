"""A bidirectional LSTM (Graves and Schmidhuber 2005), over sentences without padding."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model

from ..kernels.gemm import add_weight_gradient, training_operand, weight_gradient
from ..util.arrays import Floats, Ints, offsets_of
from ..util.threads import side_by_side
from . import _lstm, _rows
from .weights import (
    CPU,
    ROUNDED,
    add_gradient,
    affine,
    dropout_mask,
    gradient,
    operand,
    packed,
    param,
    random_matrix,
)

_DIRECTIONS = ("forward", "backward")
_NAMES = [[f"{part}_{direction}" for part in "WUb"] for direction in _DIRECTIONS]


class Schedule:
    """Words in time order: every sentence's first word, longest sentence first, then the second.

    `order` gives the word in each row, and `sentences` the rank of its sentence. Each of `steps`
    has its first row, the one past its last, the first row of the step before, and how many
    sentences that step had too.
    """

    def __init__(self, starts: Ints, lengths: Ints) -> None:
        ranked = np.argsort(-lengths, kind="stable")
        sizes = np.cumsum(np.bincount(lengths)[:0:-1], dtype=np.int32)[::-1]
        bounds = offsets_of(sizes)
        times = np.repeat(np.arange(len(sizes)), sizes)
        self.sentences = np.arange(bounds[-1]) - bounds[times]
        self.order = starts[ranked][self.sentences] + times
        self.width = len(lengths)
        self.steps: dict[str, Ints] = {}
        self.previous: dict[str, Ints] = {}
        for direction, shift in zip(_DIRECTIONS, (-1, 1), strict=True):
            neighbour = np.arange(len(sizes)) + shift
            carried = np.minimum(sizes, np.append(sizes, 0)[neighbour])
            before = bounds[neighbour]
            columns = (bounds[:-1], bounds[1:], before, carried)
            self.steps[direction] = np.column_stack(columns)[::-shift].astype(np.int32, order="C")
            rows = np.where(
                self.sentences < carried[times], before[times] + self.sentences, bounds[-1]
            )
            self.previous[direction] = rows.astype(np.int32)


def compiled(lstms: Sequence[Model]) -> _lstm.Stack:
    """One LSTM after another, to predict. It gives the bits that `stacked` does."""
    parts = ((affine(lstm, w, b), packed(lstm, u)) for lstm in lstms for w, u, b in _NAMES)
    return _lstm.Stack([_lstm.Direction(*own) for own in parts])


def stacked(
    lstms: Sequence[Model], x: Floats, schedule: Schedule, rate: float, is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """One LSTM after another, with dropout at `rate` before, between and after them."""
    masks, callbacks = [], []

    def drop(x: Floats) -> Floats:
        if not rate:
            return x
        # A mask lasts for a sentence, so that neighbouring words cannot make up for it.
        masks.append(dropout_mask((schedule.width, x.shape[1]), rate)[schedule.sentences])
        return x * masks[-1]

    x = drop(x)
    for lstm in lstms:
        x, callback = lstm((x, schedule), is_train)
        x = drop(x)
        callbacks.append(callback)

    def backprop(d: Floats) -> Floats:
        for callback in reversed(callbacks):
            d = callback(d * masks.pop() if rate else d)
        return d * masks.pop() if rate else d

    return x, backprop


def bilstm(outputs: int, inputs: int) -> Model[tuple[Floats, Schedule], Floats]:
    matrices = [f"{part}_{direction}" for direction in _DIRECTIONS for part in "WU"]
    return Model(
        "bilstm",
        _forward,
        init=_initialize,
        dims={"nO": outputs, "nI": inputs},
        params=dict.fromkeys([*matrices, *(f"b_{direction}" for direction in _DIRECTIONS)]),
        attrs={ROUNDED: matrices, "dropout_rate": 0.0},
        ops=CPU,
    )


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    size, inputs = model.get_dim("nO") // 2, model.get_dim("nI")
    for direction in _DIRECTIONS:
        model.set_param(f"W_{direction}", random_matrix(4 * size, inputs, inputs**-0.5))
        model.set_param(f"U_{direction}", random_matrix(4 * size, size, 0.5 * size**-0.5))
        model.set_param(f"b_{direction}", model.ops.alloc1f(4 * size))


def _forward(
    model: Model, inputs: tuple[Floats, Schedule], is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    x, schedule = inputs
    size = model.get_dim("nO") // 2
    # One row more, of zeros: the state before a sentence.
    hidden = np.empty((len(schedule.order) + 1, 2 * size), np.float32)
    hidden[-1] = 0
    halves = (slice(0, size), slice(size, None))
    # Dropping whole columns of U is dropout on the state, with one mask for the batch.
    masks = dropout_mask((2, size), model.attrs["dropout_rate"] / 2) if is_train else (None, None)
    runs = [
        partial(_run, model, direction, x, schedule, hidden[:, half], mask)
        for direction, half, mask in zip(_DIRECTIONS, halves, masks, strict=True)
    ]
    # The directions share nothing, and the products of one step are too small to split.
    callbacks = side_by_side(*runs) if is_train else [run() for run in runs]

    def backprop(d_hidden: Floats) -> Floats:
        pairs = zip(callbacks, halves, strict=True)
        d_xs = side_by_side(*(partial(back, d_hidden[:, half].copy()) for back, half in pairs))
        return np.add(*d_xs)

    return hidden[:-1], backprop


def _run(
    model: Model, direction: str, x: Floats, schedule: Schedule, hidden: Floats, mask: Floats | None
) -> Callable[[Floats], Floats]:
    """Fill `hidden` for one direction. Training gives a dropout `mask`, and prediction None."""
    w, u, b = (f"{part}_{direction}" for part in "WUb")
    size = hidden.shape[1]
    gates = operand(model, w, mask is not None).apply(x, param(model, b))
    if mask is None:
        recurrent = operand(model, u, False)
    else:
        dropped = param(model, u) * mask
        recurrent = training_operand(dropped)
    steps, previous = schedule.steps[direction].tolist(), schedule.previous[direction]
    cells = np.empty(hidden.shape, np.float32)
    cells[-1] = 0
    for start, end, before, carried in steps:
        if carried:
            recurrent.add_to(gates[start : start + carried], hidden[before : before + carried])
        _rows.lstm_step(gates, cells, hidden, previous, start, end)
    if mask is None:
        return _no_gradient

    def backprop(d_hidden: Floats) -> Floats:
        backwards = training_operand(dropped.T)
        d_cells = np.zeros((schedule.width, size), np.float32)
        for start, end, before, carried in reversed(steps):
            _rows.lstm_step_gradient(gates, cells, d_hidden, d_cells, previous, start, end)
            backwards.add_to(d_hidden[before : before + carried], gates[start : start + carried])
        add_weight_gradient(gradient(model, w), gradient(model, b), gates, x)
        add_gradient(model, u, weight_gradient(gates, hidden[previous]) * mask)
        return training_operand(param(model, w).T).apply(gates)

    return backprop


def _no_gradient(d_hidden: Floats) -> Floats:
    raise RuntimeError("There is no gradient of a prediction. Call the model with is_train=True.")
