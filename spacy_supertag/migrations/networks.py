"""Networks that saved pipelines may have, and that no new one is trained with.

`SentenceSplitter.v1` is one hidden layer over a window of words. `ArcScorer.v1` has a *reader*
before the biaffine layers: one more LSTM, over the encoder's vectors and its own for words and
Brown clusters.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..errors import ModelError
from ..neural import _rows, arc_scorer, splitter
from ..neural.dense import dense
from ..neural.embedding import embedding
from ..neural.heads import through_encoder
from ..neural.lstm import bilstm, compiled
from ..neural.weights import CPU, ROUNDED, table
from ..util.arrays import Floats, Ints

WINDOW_SPLITTER = "sentence_splitter"  # the name of its model

_WINDOW = [
    *((offset, splitter.WORD) for offset in range(-3, 2)),
    *((offset, splitter.SHAPE) for offset in range(-4, 3)),
    *((offset, splitter.SUFFIX) for offset in range(-2, 2)),
]
_OFFSETS, _COLUMNS = np.array(_WINDOW).T
_SALTS = np.arange(len(_WINDOW), dtype=np.uint32) * np.uint32(0x9E3779B1)
_EMBEDDING_SIZES, _CLUSTER_ROWS = (64, 10000, 4093), 4093


@registry.architectures("spacy_supertag.SentenceSplitter.v1")
def build_window_splitter(width: int = 32, rows: int = 16381) -> Model[splitter.Passages, Floats]:
    return Model(
        WINDOW_SPLITTER,
        _look_around,
        layers=[dense(2, width)],
        dims={"nV": rows, "nH": width},
        params={"features": None},
        attrs={ROUNDED: ["features"], "dropout_rate": 0.0},
        ops=CPU,
    )


def _look_around(
    model: Model, passages: splitter.Passages, is_train: bool
) -> tuple[Floats, Callable]:
    hashes, lengths = passages.hashes, passages.lengths
    margin = int(np.abs(_OFFSETS).max())
    places = np.arange(len(hashes)) + np.repeat(np.arange(1, len(lengths) + 1), lengths) * margin
    padded = np.zeros((places[-1] + margin + 1, hashes.shape[1]), np.uint32)
    padded[places] = hashes
    salted = padded[places[:, None] + _OFFSETS, _COLUMNS] ^ _SALTS
    ids = (salted % model.get_dim("nV")).astype(np.int32)
    hidden = np.maximum(_rows.sum_rows(table(model, "features", False), ids), 0)
    return model.layers[0].predict(hidden), lambda d_scores: None


def splitter_for(model: Model, saved: dict[str, Any]) -> Model:
    """`model`, or one for weights of the other architecture, which its config may have named."""
    first, output, *lstms = saved["nodes"]
    if first["name"] == model.name:
        return model
    sizes = output["dims"]["nI"], first["dims"]["nV"]
    return splitter.build_splitter(*sizes, len(lstms)) if lstms else build_window_splitter(*sizes)


@registry.architectures("spacy_supertag.ArcScorer.v1")
def build_reading_scorer(
    tok2vec: Model, width: int = 256, depth: int = 1, hidden_width: int = 128
) -> Model:
    lstms = [bilstm(width, width) for _ in range(depth)]
    layers: dict[str, Model] = {
        "embedding": embedding(*_EMBEDDING_SIZES),
        "reader": Model("reader", through_encoder, layers=lstms, ops=CPU),
        **{name: dense() for name in ("input", *arc_scorer.LAYERS)},
    }
    return Model(
        "arc_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nO": width, "nH": hidden_width},
        params={"clusters": None},
        attrs={ROUNDED: ["clusters"], "dropout_rate": 0.0},
        ops=CPU,
    )


def has_reader(model: Model) -> bool:
    return "reader" in model.ref_names


def read(
    model: Model, vectors: Floats, texts: Sequence[str], clusters: Ints, lengths: Ints
) -> Floats:
    """The vectors that the biaffine layers of an `ArcScorer.v1` take."""
    rows = _rows.sum_rows(table(model, "clusters", False), clusters % np.int32(_CLUSTER_ROWS))
    joined = np.hstack([vectors, model.get_ref("embedding").predict(texts), rows])
    output: Floats = model.get_ref("input").predict(joined)
    return output + compiled(model.get_ref("reader").layers).predict(output, lengths)


def is_superseded(model: Model) -> bool:
    return has_reader(model) or model.name == WINDOW_SPLITTER


def refusal(model: Model) -> ModelError:
    """To train one of these from nothing."""
    name = f"spacy_supertag.{'ArcScorer' if has_reader(model) else 'SentenceSplitter'}"
    return ModelError(f"{name}.v1 only opens saved pipelines. Name {name}.v2 in the config.")
