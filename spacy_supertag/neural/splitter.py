"""Networks that tell whether a sentence begins at a word."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..treebank.spelling import Hashes
from ..util.arrays import Floats, Ints
from . import _rows
from .dense import dense
from .embedding import add_to_rows
from .lstm import bilstm, predict, schedules, stacked
from .weights import ROUNDED, dropout_mask, random_matrix, table

WINDOW_SPLITTER = "sentence_splitter"  # the name of the first architecture's model

_WORD, _SHAPE, _INITIAL, _PREFIX, _ENDING, _SUFFIX = 0, 1, 2, 4, 7, 8  # in spelling_hashes
_SPELLING = [_WORD, _SHAPE, _INITIAL, _PREFIX, _ENDING, _SUFFIX]
_WINDOW = [
    *((offset, _WORD) for offset in range(-3, 2)),
    *((offset, _SHAPE) for offset in range(-4, 3)),
    *((offset, _SUFFIX) for offset in range(-2, 2)),
]
_OFFSETS, _COLUMNS = np.array(_WINDOW).T
_SALTS = np.arange(len(_WINDOW), dtype=np.uint32) * np.uint32(0x9E3779B1)


class Passages(NamedTuple):
    """Each word's `spelling_hashes` and whether it touches the one before, and their numbers."""

    hashes: Hashes
    touching: Any
    lengths: Ints


@registry.architectures("spacy_supertag.SentenceSplitter.v2")
def build_splitter(width: int = 96, rows: int = 32749, depth: int = 2) -> Model[Passages, Floats]:
    """Hashed spellings, then a BiLSTM over each passage.

    It gives two scores for each word: that it goes on with a sentence, and that it begins one.
    """
    if width % 2 or depth < 1:
        raise ValueError("width must be even, and depth at least 1.")
    lstms = [bilstm(width, width if i else width // 2) for i in range(depth)]
    return _splitter("bilstm_splitter", _read, [dense(2, width), *lstms], rows, width // 2)


@registry.architectures("spacy_supertag.SentenceSplitter.v1")
def build_window_splitter(width: int = 32, rows: int = 16381) -> Model[Passages, Floats]:
    """The same scores, from one hidden layer over the few words around."""
    return _splitter(WINDOW_SPLITTER, _look_around, [dense(2, width)], rows, width)


def _splitter(name: str, forward: Callable, layers: list[Model], rows: int, width: int) -> Model:
    return Model(
        name,
        forward,
        init=_initialize,
        layers=layers,
        dims={"nV": rows, "nH": width},
        params={"features": None},
        attrs={ROUNDED: ["features"], "dropout_rate": 0.0},
    )


def splitter_like(state: dict[str, Any]) -> Model[Passages, Floats]:
    """An empty model that `weights.from_state` can fill with these saved weights."""
    first, output, *lstms = state["nodes"]
    width, rows = output["dims"]["nI"], first["dims"]["nV"]
    return build_splitter(width, rows, len(lstms)) if lstms else build_window_splitter(width, rows)


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    deviation = 0.02 if model.name == WINDOW_SPLITTER else 0.05
    features = random_matrix(model.get_dim("nV"), model.get_dim("nH"), deviation)
    model.set_param("features", features)
    for layer in model.layers:
        layer.initialize()


def _blur(model: Model, ids: Ints, columns: Any) -> None:
    """An unseen word lands on the row of some other feature. Practise that."""
    noisy = (dropout_mask(ids.shape, model.attrs["dropout_rate"]) == 0) & columns
    ids[noisy] = np.random.randint(model.get_dim("nV"), size=noisy.sum())


def _read(model: Model, passages: Passages, is_train: bool) -> tuple[Floats, Callable]:
    hashes, touching, lengths = passages
    output, *lstms = model.layers
    ids = np.empty((len(hashes), len(_SPELLING) + 1), np.int32)
    ids[:, :-1] = hashes[:, _SPELLING] % model.get_dim("nV")
    ids[:, -1] = touching
    ids[:-1, -1] += 2 * touching[1:]
    features = table(model, "features", is_train)
    if not is_train:
        return output(predict(lstms, _rows.sum_rows(features, ids), lengths), False)
    _blur(model, ids, np.arange(ids.shape[1]) == _WORD)
    [schedule] = schedules(lengths, True)
    rows, scores = ids[schedule.order], np.empty((len(ids), 2), np.float32)
    embedded = _rows.sum_rows(features, rows)
    hidden, backprop_lstms = stacked(lstms, embedded, schedule, model.attrs["dropout_rate"], True)
    scores[schedule.order], backprop_output = output(hidden, True)

    def backprop(d_scores: Floats) -> None:
        d_embedded = backprop_lstms(backprop_output(d_scores[schedule.order]))
        add_to_rows(model, "features", rows, d_embedded)

    return scores, backprop


def _look_around(model: Model, passages: Passages, is_train: bool) -> tuple[Floats, Callable]:
    hashes, _, lengths = passages
    margin = int(np.abs(_OFFSETS).max())
    places = np.arange(len(hashes)) + np.repeat(np.arange(1, len(lengths) + 1), lengths) * margin
    padded = np.zeros((places[-1] + margin + 1, hashes.shape[1]), np.uint32)
    padded[places] = hashes
    salted = padded[places[:, None] + _OFFSETS, _COLUMNS] ^ _SALTS
    ids = (salted % model.get_dim("nV")).astype(np.int32)
    if is_train:
        _blur(model, ids, _COLUMNS != _SHAPE)
    hidden = np.maximum(_rows.sum_rows(table(model, "features", is_train), ids), 0)
    scores, backprop_output = model.layers[0](hidden, is_train)

    def backprop(d_scores: Floats) -> None:
        add_to_rows(model, "features", ids, backprop_output(d_scores) * (hidden > 0))

    return scores, backprop


def start_probabilities(model: Model, passages: Passages) -> Floats:
    scores = model.predict(passages)
    _rows.softmax(scores)
    return scores[:, 1].copy()
