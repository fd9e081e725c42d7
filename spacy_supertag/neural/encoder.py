"""A vector for each word of some sentences.

The default encoder is embeddings, then bidirectional LSTMs (Graves and Schmidhuber 2005).
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from thinc.api import Model

from ..util.arrays import Floats, Ints, offsets_of
from . import lstm
from .compiled_encoder import CompiledEncoder
from .embedding import embedding
from .prepared import assembled
from .vectors import fixed_vectors
from .weights import dropout_mask

BILSTM = "bilstm_encoder"
TRANSFORMER, SMALL_TRANSFORMER = "transformer_encoder", "small_transformer"

Encoded = tuple[Floats, Callable[[Floats], Any]]


def bilstm_layers(
    width: int, depth: int, embed_width: int, vector_width: int, most_words: int, spelling_rows: int
) -> list[Model]:
    if width % 2 or embed_width % 2 or depth < 1:
        raise ValueError("width and embed_width must be even, and depth at least 1.")
    return [
        embedding(embed_width, most_words, spelling_rows),
        fixed_vectors(vector_width),
        *(lstm.bilstm(width, width if i else embed_width + vector_width) for i in range(depth)),
    ]


def reads_words(model: Model) -> bool:
    """Whether `encode_words` takes this `tok2vec` model. Any other needs Docs."""
    return model.name in (BILSTM, TRANSFORMER, SMALL_TRANSFORMER)


def encode_words(
    model: Model, texts: Sequence[str], lengths: Ints, is_train: bool = False
) -> Encoded:
    """`texts` are the words of sentences with these `lengths`. The callback takes the gradient."""
    if not len(texts):
        return np.empty((0, model.get_dim("nO")), np.float32), _nothing
    if model.name != BILSTM:
        return _transform(model, texts, lengths, is_train)
    if is_train:
        return _train_bilstm(model, texts, lengths)
    return assembled(model, CompiledEncoder).encode(texts, lengths), _nothing


def _nothing(gradient: Floats) -> None:
    pass


def _train_bilstm(model: Model, texts: Sequence[str], lengths: Ints) -> Encoded:
    learned, fixed, *lstms = model.layers
    schedule = lstm.Schedule(offsets_of(lengths)[:-1], lengths)
    words = [texts[i] for i in schedule.order.tolist()]
    embedded, backprop_embedding = learned(words, True)
    x = np.hstack([embedded, fixed(words, True)[0]])
    states, backprop_lstms = lstm.stacked(lstms, x, schedule, model.attrs["dropout_rate"], True)
    output = np.empty_like(states)
    output[schedule.order] = states

    def backprop(gradient: Floats) -> None:
        backprop_embedding(backprop_lstms(gradient[schedule.order])[:, : embedded.shape[1]])

    return output, backprop


def _transform(model: Model, texts: Sequence[str], lengths: Ints, is_train: bool) -> Encoded:
    sentences = [texts[start:end] for start, end in pairwise(offsets_of(lengths).tolist())]
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    shim: Any = model.shims[0]
    output, backprop = shim.encode(sentences, is_train, rate)
    if not rate:
        return output, backprop
    mask = dropout_mask(output.shape, rate)
    return output * mask, lambda gradient: backprop(gradient * mask)
