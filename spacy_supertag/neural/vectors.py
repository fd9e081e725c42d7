"""Fixed word vectors, copied from a pipeline's vocabulary when training starts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from spacy.vocab import Vocab
from thinc.api import Model

from ..treebank.spelling import spelling_hashes
from ..util.arrays import Floats
from .embedding import find_rows
from .weights import CPU, ROUNDED, table

_MOST_VECTORS = 50000
_DEVIATION = 0.35  # about what learned embeddings grow to


def fixed_vectors(width: int) -> Model[Sequence[str], Floats]:
    """The layer keeps its own copy, so it works in a pipeline with other vectors or none."""
    return Model(
        "fixed_vectors",
        _forward,
        init=_initialize,
        dims={"nO": width},
        params={"vectors": None},
        attrs={ROUNDED: ["vectors"], "known": np.zeros(1, np.uint32)},
        ops=CPU,
    )


def _initialize(model: Model, X: Vocab | None = None, Y: Any = None) -> None:
    width = model.get_dim("nO")
    words, rows = _commonest(X) if X is not None and width else ([], [])
    known, first = np.unique(spelling_hashes(words)[:, 0], return_index=True)
    vectors: Any = np.zeros((len(known) + 1, width), np.float32)
    if X is not None and words:
        narrowed = _principal_components(np.asarray(X.vectors.data)[np.array(rows)[first]], width)
        vectors[1:, : narrowed.shape[1]] = narrowed
        vectors = scaled(vectors).astype(np.float32)
    model.attrs["known"] = np.append(np.uint32(0), known)
    model.set_param("vectors", vectors)


def _commonest(vocab: Vocab) -> tuple[list[str], list[int]]:
    """spaCy's tables of vectors are in order of frequency."""
    keys = [key for key in vocab.vectors.key2row if key in vocab.strings]
    keys = sorted(keys, key=vocab.vectors.key2row.__getitem__)[:_MOST_VECTORS]
    return [vocab.strings[key] for key in keys], [vocab.vectors.key2row[key] for key in keys]


def unit(rows: Floats) -> Floats:
    return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)


def scaled(rows: Floats) -> Floats:
    """To the length that the layer's vectors have."""
    return unit(rows) * _DEVIATION * np.sqrt(rows.shape[1])


def _principal_components(rows: Floats, width: int) -> Floats:
    centred = unit(rows) - unit(rows).mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :width]


def _forward(model: Model, words: Sequence[str], is_train: bool) -> tuple[Floats, Callable]:
    rows = find_rows(model.attrs["known"], spelling_hashes(words)[:, 0])
    return table(model, "vectors", is_train)[rows], lambda d_output: words
