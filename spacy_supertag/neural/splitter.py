"""Whether a sentence begins at a word, judged from the few words around it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.util import registry
from thinc.api import Model

from .._arrays import Floats, Ints
from .._spelling import spelling_hashes
from ..doc.batch import Batch
from . import _rows
from .dense import dense
from .embedding import add_to_rows
from .weights import ROUNDED, dropout_mask, random_matrix, table

_WORD, _SHAPE, _SUFFIX = 0, 1, 8  # columns of spelling_hashes
_FEATURES = [
    *((offset, _WORD) for offset in range(-3, 2)),
    *((offset, _SHAPE) for offset in range(-4, 3)),
    *((offset, _SUFFIX) for offset in range(-2, 2)),
]
_OFFSETS, _COLUMNS = np.array(_FEATURES).T
_SALTS = np.arange(len(_FEATURES), dtype=np.uint32) * np.uint32(0x9E3779B1)


@registry.architectures("spacy_supertag.SentenceSplitter.v1")
def build_splitter(width: int = 32, rows: int = 16381) -> Model[Batch, Floats]:
    """Two scores for each word: that it goes on with a sentence, and that it begins one."""
    return Model(
        "sentence_splitter",
        _forward,
        init=_initialize,
        layers=[dense(2, width)],
        dims={"nV": rows, "nH": width},
        params={"features": None},
        attrs={ROUNDED: ["features"], "dropout_rate": 0.0},
    )


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    model.set_param("features", random_matrix(model.get_dim("nV"), model.get_dim("nH"), 0.02))
    model.layers[0].initialize()


def _feature_rows(batch: Batch, rows: int) -> Ints:
    owners = np.repeat(np.arange(len(batch.docs)), batch.doc_lengths)
    margin = int(np.abs(_OFFSETS).max())
    places = np.arange(len(batch)) + (owners + 1) * margin
    hashes = spelling_hashes(batch.texts)
    padded = np.zeros((places[-1] + margin + 1, hashes.shape[1]), np.uint32)
    padded[places] = hashes
    return ((padded[places[:, None] + _OFFSETS, _COLUMNS] ^ _SALTS) % rows).astype(np.int32)


def _forward(model: Model, batch: Batch, is_train: bool) -> tuple[Floats, Callable[[Floats], Any]]:
    rows = model.get_dim("nV")
    ids = _feature_rows(batch, rows)
    if is_train:
        # An unseen word lands on the row of some other feature. Practise that.
        noisy = dropout_mask(ids.shape, model.attrs["dropout_rate"]) == 0
        noisy[:, _COLUMNS == _SHAPE] = False
        ids[noisy] = np.random.randint(rows, size=noisy.sum())
    hidden = np.maximum(_rows.sum_rows(table(model, "features", is_train), ids), 0)
    scores, backprop_output = model.layers[0](hidden, is_train)

    def backprop(d_scores: Floats) -> None:
        add_to_rows(model, "features", ids, backprop_output(d_scores) * (hidden > 0))

    return scores, backprop


def start_probabilities(model: Model, batch: Batch) -> Floats:
    scores = model.predict(batch)
    _rows.softmax(scores)
    return scores[:, 1].copy()
