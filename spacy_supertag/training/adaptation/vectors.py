"""Vectors for the domain's words, in the space that the encoder was trained in.

The text gives vectors in a space of its own. The words that the encoder knows show how to map one
space to the other, by ridge regression.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from spacy.language import Language
from thinc.api import Model

from ...neural.embedding import add_words, find_rows
from ...neural.vectors import scaled, unit
from ...neural.weights import param, replace_param
from ...treebank.spelling import Hashes, spelling_hashes
from ...util.arrays import Floats
from ..vectors import count_vectors
from .task import Task

_MOST_WORDS, _WIDTH = 50_000, 200
_WORDS_PER_DIMENSION, _LEAST_WIDTH = 15, 32
_WELL_COUNTED = 50
_MOST_SHIFT, _HALF_SHIFT_COUNT = 0.6, 20  # how far a known word moves, and when half as far
_LEAST_FOR_A_ROW = 10


def encoders_of(nlp: Language) -> list[Model]:
    pipes = (pipe for _, pipe in nlp.pipeline if getattr(pipe, "use_scorer", True))
    models = (getattr(pipe, "model", None) for pipe in pipes)
    nodes = (node for model in models if isinstance(model, Model) for node in model.walk())
    return [node for node in nodes if node.name == "bilstm_encoder"]


def known_words(nlp: Language, words: list[str]) -> Any:
    """Whether the first encoder has a vector for each."""
    hashes = spelling_hashes(words)[:, 0]
    learned, fixed = (
        find_rows(one.attrs["known"], hashes) for one in encoders_of(nlp)[0].layers[:2]
    )
    return (learned > 0) | (fixed > 0)


def _mapped(ours: Floats, theirs: Floats, weights: Any) -> Any:
    """`theirs` as `ours` predict it, or None if too few rows have a weight to tell."""
    width = min(ours.shape[1], int(np.count_nonzero(weights)) // _WORDS_PER_DIMENSION)
    if width < _LEAST_WIDTH:
        return None
    x = np.column_stack([unit(ours[:, -width:]), np.ones(len(ours))])  # the strongest come last
    weighted = x.T * weights
    return x @ np.linalg.solve(weighted @ x + np.eye(width + 1), weighted @ theirs)


def _fit_fixed(layer: Model, hashes: Hashes, counts: Any, vectors: Floats) -> int:
    rows, table = find_rows(layer.attrs["known"], hashes), param(layer, "vectors").copy()
    known = rows > 0
    mapped = _mapped(vectors, table[rows], known * np.minimum(counts / _WELL_COUNTED, 1))
    if mapped is None:
        return 0
    shift = (_MOST_SHIFT * counts / (counts + _HALF_SHIFT_COUNT))[:, None]
    table[rows[known]] = scaled((1 - shift) * unit(table[rows]) + shift * unit(mapped))[known]
    replace_param(layer, "vectors", table)
    add_words(layer, "vectors", hashes[~known], scaled(mapped[~known]))
    return int((~known).sum())


def _fit_learned(layer: Model, hashes: Hashes, counts: Any, vectors: Floats) -> int:
    rows = find_rows(layer.attrs["known"], hashes)
    trust = np.minimum(counts / _WELL_COUNTED, 1) * np.minimum(layer.attrs["counts"][rows] / 20, 1)
    mapped = _mapped(vectors, param(layer, "words")[rows], trust * (rows > 0))
    if mapped is None:
        return 0
    new = (rows == 0) & (counts >= _LEAST_FOR_A_ROW)
    add_words(layer, "words", hashes[new], mapped[new])
    return int(new.sum())


def learn_vectors(task: Task) -> Iterator[str]:
    words, counts, vectors = count_vectors(*task.text, _MOST_WORDS, _WIDTH)
    hashes, first = np.unique(spelling_hashes(words)[:, 0], return_index=True)
    own = hashes, counts[first], vectors[first]
    new = [
        max(_fit_learned(encoder.layers[0], *own), _fit_fixed(encoder.layers[1], *own))
        for encoder in encoders_of(task.nlp)
    ]
    if max(new):
        yield f"{max(new):,} new words"
