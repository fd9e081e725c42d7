"""Residual BiLSTMs over the frozen RoBERTa. Only they learn, so an epoch takes minutes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ...kernels.gemm import add_weight_gradient, training_operand
from ...neural import lstm
from ...neural.dense import dense
from ...neural.weights import CPU, dropout_mask, gradient, param
from ...util.arrays import Floats, offsets_of
from .roberta import STEP
from .states import StateStore, store_in

ARCHITECTURE, TEACHER = "spacy_supertag.TeacherEncoder.v1", "teacher_encoder"
_GAIN = 0.3  # of the projection, so that it does not drown the LSTMs, whose values are under 1


@registry.architectures(ARCHITECTURE)
def build_teacher_encoder(states: str, width: int, depth: int) -> Model:
    """`states` is the folder of a `StateStore`. It reads only words, so no pipeline can have it."""
    store = store_in(states)

    def forward(model: Model, sentences: Any, is_train: bool) -> tuple[Floats, Callable]:
        return _encode(model, store, sentences, is_train)

    return Model(
        TEACHER,
        forward,
        init=_initialize,
        layers=[dense(width, store.width), *(lstm.bilstm(width, width) for _ in range(depth))],
        dims={"nO": width},
        attrs={"dropout_rate": 0.0},
        ops=CPU,
    )


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    for layer in model.layers:
        layer.initialize()


def _encode(
    model: Model, store: StateStore, sentences: Sequence[Sequence[str]], is_train: bool
) -> tuple[Floats, Callable[[Floats], None]]:
    projection, *lstms = model.layers
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    lengths = np.array(list(map(len, sentences)), np.int32)
    schedule = lstm.Schedule(offsets_of(lengths)[:-1], lengths)
    states = store.states(sentences)[schedule.order] * np.float32(_GAIN * STEP)
    if rate:
        states *= dropout_mask((schedule.width, store.width), rate)[schedule.sentences]
    x = training_operand(param(projection, "W")).apply(states, param(projection, "b"))
    callbacks = []
    for layer in lstms:
        change, callback = lstm.stacked([layer], x, schedule, rate, is_train)
        x = x + change
        callbacks.append(callback)
    output = np.empty_like(x)
    output[schedule.order] = x

    def backprop(d_output: Floats) -> None:
        d_x = d_output[schedule.order]
        for callback in reversed(callbacks):
            d_x += callback(d_x)
        add_weight_gradient(gradient(projection, "W"), gradient(projection, "b"), d_x, states)

    return output, backprop
