"""The default encoder: embeddings, then bidirectional LSTMs over each sentence."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from .._arrays import Floats, numbered
from ..doc.batch import Batch
from .embedding import embedding
from .lstm import Repeated, Schedule, bilstm, schedules, stacked
from .vectors import fixed_vectors


@registry.architectures("spacy_supertag.BiLSTMEncoder.v1")
def build_encoder(
    width: int = 320,
    depth: int = 3,
    embed_width: int = 128,
    vector_width: int = 64,
    most_words: int = 20000,
    spelling_rows: int = 16381,
) -> Model[list[Doc], list[Any]]:
    """A `tok2vec` model. The first half of a vector reads left to right, the second the reverse."""
    if width % 2 or embed_width % 2 or depth < 1:
        raise ValueError("width and embed_width must be even, and depth at least 1.")
    lstms = [bilstm(width, width if i else embed_width + vector_width) for i in range(depth)]
    return Model(
        "bilstm_encoder",
        _forward,
        init=_initialize,
        layers=[
            embedding(embed_width, most_words, spelling_rows),
            fixed_vectors(vector_width),
            *lstms,
        ],
        dims={"nO": width},
        attrs={"dropout_rate": 0.0},
    )


def _initialize(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    model.layers[0].initialize(X=Batch(X or ()).texts)
    model.layers[1].initialize(X=X[0].vocab if X else None)
    for layer in model.layers[2:]:
        layer.initialize()


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Floats], Callable]:
    batch = Batch(docs)
    output = np.empty((len(batch), model.get_dim("nO")), np.float32)
    callbacks = []
    for schedule in schedules(batch.sentence_lengths, is_train):
        words = [batch.texts[i] for i in schedule.order.tolist()]
        output[schedule.order], callback = _encode(model, words, schedule, is_train)
        if is_train:
            callbacks.append((schedule.order, callback))

    def backprop(d_outputs: list[Floats]) -> list[Doc]:
        for order, callback in callbacks:
            callback(batch.join(d_outputs)[order])
        return []

    return batch.split(output), backprop


def _encode(
    model: Model, words: list[str], schedule: Schedule, is_train: bool
) -> tuple[Floats, Callable[[Floats], Any]]:
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    learned, fixed, *lstms = model.layers
    distinct = numbered(() if is_train else words)
    texts = list(distinct) or words
    embedded, backprop_embedding = learned(texts, is_train)
    x: Any = np.hstack([embedded, fixed(texts, is_train)[0]])
    if distinct:
        x = Repeated(x, np.array(list(map(distinct.__getitem__, words)), np.int32))
    output, backprop = stacked(lstms, x, schedule, rate, is_train)
    return output, lambda gradient: backprop_embedding(backprop(gradient)[:, : embedded.shape[1]])
