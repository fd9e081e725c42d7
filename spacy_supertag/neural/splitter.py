"""The network that tells whether a sentence begins at a word."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..treebank.spelling import Hashes
from ..util.arrays import Floats, Ints, offsets_of
from . import _rows
from ._lstm import Stack
from .dense import dense
from .embedding import add_to_rows
from .lstm import Schedule, bilstm, compiled, stacked
from .prepared import assembled
from .weights import CPU, ROUNDED, dropout_mask, random_matrix, table

WORD, SHAPE, _INITIAL, _PREFIX, _ENDING, SUFFIX = 0, 1, 2, 4, 7, 8  # in spelling_hashes
_SPELLING = [WORD, SHAPE, _INITIAL, _PREFIX, _ENDING, SUFFIX]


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
    return Model(
        "bilstm_splitter",
        _forward,
        init=_initialize,
        layers=[dense(2, width), *lstms],
        dims={"nV": rows, "nH": width // 2},
        params={"features": None},
        attrs={ROUNDED: ["features"], "dropout_rate": 0.0},
        ops=CPU,
    )


def _initialize(model: Model, X: Any = None, Y: Any = None) -> None:
    model.set_param("features", random_matrix(model.get_dim("nV"), model.get_dim("nH"), 0.05))
    for layer in model.layers:
        layer.initialize()


def _compiled(model: Model) -> Stack:
    return compiled(model.layers[1:])


def _forward(model: Model, passages: Passages, is_train: bool) -> tuple[Floats, Callable]:
    hashes, touching, lengths = passages
    output, *lstms = model.layers
    ids = np.empty((len(hashes), len(_SPELLING) + 1), np.int32)
    ids[:, :-1] = hashes[:, _SPELLING] % model.get_dim("nV")
    ids[:, -1] = touching
    ids[:-1, -1] += 2 * touching[1:]
    features = table(model, "features", is_train)
    if not is_train:
        states = assembled(model, _compiled).predict(_rows.sum_rows(features, ids), lengths)
        return output(states, False)
    # An unseen word lands on the row of some other feature. Practise that.
    is_noisy = dropout_mask((len(ids),), model.attrs["dropout_rate"]) == 0
    ids[is_noisy, WORD] = np.random.randint(model.get_dim("nV"), size=is_noisy.sum())
    schedule = Schedule(offsets_of(lengths)[:-1], lengths)
    rows, scores = ids[schedule.order], np.empty((len(ids), 2), np.float32)
    embedded = _rows.sum_rows(features, rows)
    hidden, backprop_lstms = stacked(lstms, embedded, schedule, model.attrs["dropout_rate"], True)
    scores[schedule.order], backprop_output = output(hidden, True)

    def backprop(d_scores: Floats) -> None:
        d_embedded = backprop_lstms(backprop_output(d_scores[schedule.order]))
        add_to_rows(model, "features", rows, d_embedded)

    return scores, backprop


def start_probabilities(model: Model, passages: Passages) -> Floats:
    scores = model.predict(passages)
    _rows.softmax(scores)
    return scores[:, 1].copy()
