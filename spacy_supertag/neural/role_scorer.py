"""The role scorer: a network for a predicate's senses, and one for its candidates' roles.

Both add projections of the encoder's vectors to embeddings of the tree's features, as FitzGerald
et al. (2015) do. A candidate is read from its first, last and head word.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..util.arrays import Floats, Ints
from . import _rows
from .dense import dense, resize
from .heads import through_encoder
from .weights import CPU, ROUNDED, dropout_mask, gradient, random_matrix, table

WEIGHTS = 512, 512  # the shape of the table of hashed weights for senses
_SENSE_WIDTH = 64
# A feature is seldom seen. Scaling its weights up makes Adam take steps that much larger.
_GAIN = 5.0
_TABLES = "predicate_features", "senses", "sense_weights", "argument_features"

_Backprop = Callable[[Floats, Floats], None]  # from the scores' gradient, adds to the vectors'


class Options(NamedTuple):
    """The senses that some words may have."""

    words: Ints  # (predicates, 2): each one's own, and its complement's head
    features: Ints  # (predicates, features)
    owners: Ints  # (options,): each one's predicate
    senses: Ints  # (options,)
    weights: Ints  # (options, weights): places in the table of hashed weights


class Candidates(NamedTuple):
    """The phrases that may have a role."""

    predicates: Ints  # (predicates,): their words
    owners: Ints  # (candidates,): each one's predicate
    words: Ints  # (candidates, 3): the first, the last and the head
    sense_features: Ints  # (predicates, features)
    features: Ints  # (candidates, features)


class Sizes(NamedTuple):
    predicate_features: int
    senses: int
    argument_features: int
    outputs: int


@registry.architectures("spacy_supertag.RoleScorer.v1")
def build_role_scorer(tok2vec: Model, hidden_width: int = 128) -> Model:
    names = "sense", "words", "predicate", "hidden", "roles"
    layers = {name: dense() for name in names}
    return Model(
        "role_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nH": hidden_width},
        params=dict.fromkeys(_TABLES),
        attrs={ROUNDED: list(_TABLES), "dropout_rate": 0.0},
        ops=CPU,
    )


def initialize_role_scorer(model: Model, width: int, sizes: Sizes) -> None:
    """New weights over an encoder of this `width`."""
    hidden = model.get_dim("nH")
    resize(model.get_ref("sense"), _SENSE_WIDTH, 2 * width)
    resize(model.get_ref("words"), 3 * hidden, width)
    resize(model.get_ref("predicate"), hidden, width)
    resize(model.get_ref("hidden"), hidden, hidden)
    resize(model.get_ref("roles"), sizes.outputs, hidden)
    shapes = [
        (sizes.predicate_features, _SENSE_WIDTH),
        (sizes.senses, _SENSE_WIDTH),
        WEIGHTS,
        (sizes.argument_features, hidden),
    ]
    for name, shape in zip(_TABLES, shapes, strict=True):
        model.set_param(name, random_matrix(*shape, 0))


def _embedded(
    model: Model, name: str, rows: Ints, is_train: bool, gain: float = _GAIN
) -> tuple[Floats, Callable[[Floats], None]]:
    """Row 0 is for features that were too rare to keep, and dropout hides others there."""
    if is_train and (rate := model.attrs["dropout_rate"]):
        rows, gain = rows * (dropout_mask(rows.shape, rate) > 0), gain / (1 - rate)
    sums = _rows.sum_rows(table(model, name, is_train), rows)
    sums *= gain
    return sums, lambda d_sums: _rows.spread_rows(gradient(model, name), rows, gain * d_sums)


def _relu(model: Model, x: Floats, is_train: bool) -> Floats:
    """In place, with dropout. Return the derivative, if it is needed."""
    if not is_train:
        return np.maximum(x, 0, out=x)
    slopes = (x > 0) * dropout_mask(x.shape, model.attrs["dropout_rate"] / 2)
    x *= slopes
    return slopes


def score_senses(
    model: Model, vectors: Floats, options: Options, is_train: bool
) -> tuple[Floats, _Backprop]:
    """A score for each option."""
    inputs = vectors[options.words].reshape(len(options.words), 2 * vectors.shape[1])
    hidden, backprop_inputs = model.get_ref("sense")(inputs, is_train)
    features, backprop_features = _embedded(
        model, "predicate_features", options.features, is_train, 1.0
    )
    hidden += features
    slopes = _relu(model, hidden, is_train)
    own, senses = hidden[options.owners], table(model, "senses", is_train)[options.senses]
    weights = table(model, "sense_weights", is_train).reshape(-1, 1)
    scores = (own * senses).sum(axis=1) + _GAIN * _rows.sum_rows(weights, options.weights)[:, 0]

    def backprop(d_scores: Floats, d_vectors: Floats) -> None:
        column, d_hidden = d_scores[:, None], np.zeros_like(hidden)
        _rows.spread_rows(
            gradient(model, "sense_weights").reshape(-1, 1), options.weights, _GAIN * column
        )
        _rows.spread_rows(gradient(model, "senses"), options.senses[:, None], column * own)
        _rows.spread_rows(d_hidden, options.owners[:, None], column * senses)
        d_hidden *= slopes
        backprop_features(d_hidden)
        d_inputs = backprop_inputs(d_hidden).reshape(-1, vectors.shape[1])
        _rows.spread_rows(d_vectors, options.words.reshape(-1, 1), d_inputs)

    return scores, backprop


def score_roles(
    model: Model, vectors: Floats, candidates: Candidates, is_train: bool
) -> tuple[Floats, _Backprop]:
    """The outputs for each candidate."""
    parts, backprop_parts = model.get_ref("words")(vectors, is_train)
    parts = parts.reshape(3 * len(vectors), -1)
    places: Any = 3 * candidates.words + np.arange(3, dtype=np.int32)
    owners = candidates.owners
    own, backprop_own = model.get_ref("predicate")(vectors[candidates.predicates], is_train)
    name = "argument_features"
    senses, backprop_senses = _embedded(model, name, candidates.sense_features, is_train)
    first, backprop_features = _embedded(model, name, candidates.features, is_train)
    first += _rows.sum_rows(parts, places)
    first += (own + senses)[owners]
    first_slopes = _relu(model, first, is_train)
    second, backprop_second = model.get_ref("hidden")(first, is_train)
    second_slopes = _relu(model, second, is_train)
    second += first
    outputs, backprop_outputs = model.get_ref("roles")(second, is_train)

    def backprop(d_outputs: Floats, d_vectors: Floats) -> None:
        d_first = backprop_outputs(d_outputs)
        d_first += backprop_second(d_first * second_slopes)
        d_first *= first_slopes
        d_parts, d_own = np.zeros_like(parts), np.zeros_like(own)
        _rows.spread_rows(d_parts, places, d_first)
        _rows.spread_rows(d_own, owners[:, None], d_first)
        backprop_features(d_first)
        backprop_senses(d_own)
        d_vectors += backprop_parts(d_parts.reshape(len(vectors), -1))
        _rows.spread_rows(d_vectors, candidates.predicates[:, None], backprop_own(d_own))

    return outputs, backprop
