"""The role scorer: a network for a predicate's senses, and one for its candidates' roles.

Both add projections of the encoder's vectors to embeddings of the tree's features, as FitzGerald
et al. (2015) do. A candidate is read from its first, last and head word.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..kernels.gemm import quantize
from ..util.arrays import Floats, Ints
from . import _rows
from ._roles import Embeddings, RoleNetwork, SenseNetwork
from .dense import dense, resize
from .heads import through_encoder
from .prepared import assembled, prepared
from .weights import CPU, ROUNDED, affine, dropout_mask, gradient, param, random_matrix, table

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

    predicates: Ints  # (predicates, 1): their words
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


def score_senses(model: Model, vectors: Floats, options: Options) -> Floats:
    """A score for each option."""
    return assembled(model, _sense_network).score(np.ascontiguousarray(vectors), *options)


def score_roles(model: Model, vectors: Floats, candidates: Candidates) -> Floats:
    """The outputs for each candidate."""
    return assembled(model, _role_network).score(np.ascontiguousarray(vectors), *candidates)


def _sense_network(model: Model) -> SenseNetwork:
    features = Embeddings(*prepared(model, "predicate_features", quantize), 1.0)
    senses, weights = table(model, "senses", False), table(model, "sense_weights", False)
    return SenseNetwork(affine(model.get_ref("sense")), features, senses, weights.ravel(), _GAIN)


def _role_network(model: Model) -> RoleNetwork:
    names = "words", "predicate", "hidden", "roles"
    words, predicate, hidden, roles = (affine(model.get_ref(name)) for name in names)
    features = Embeddings(*prepared(model, "argument_features", quantize), _GAIN)
    return RoleNetwork(words, predicate, hidden, roles, features)


def _embedded(
    model: Model, name: str, rows: Ints, gain: float = _GAIN
) -> tuple[Floats, Callable[[Floats], None]]:
    """Row 0 is for features that were too rare to keep, and dropout hides others there."""
    if rate := model.attrs["dropout_rate"]:
        rows, gain = rows * (dropout_mask(rows.shape, rate) > 0), gain / (1 - rate)
    sums = _rows.sum_rows(param(model, name), rows)
    sums *= gain
    return sums, lambda d_sums: _rows.spread_rows(gradient(model, name), rows, gain * d_sums)


def _relu(model: Model, x: Floats) -> Floats:
    """In place, with dropout. Return the derivative."""
    slopes = (x > 0) * dropout_mask(x.shape, model.attrs["dropout_rate"] / 2)
    x *= slopes
    return slopes


def train_senses(model: Model, vectors: Floats, options: Options) -> tuple[Floats, _Backprop]:
    """`score_senses`, with dropout and a backward pass."""
    inputs = vectors[options.words].reshape(len(options.words), 2 * vectors.shape[1])
    hidden, backprop_inputs = model.get_ref("sense").begin_update(inputs)
    features, backprop_features = _embedded(model, "predicate_features", options.features, 1.0)
    hidden += features
    slopes = _relu(model, hidden)
    own, senses = hidden[options.owners], param(model, "senses")[options.senses]
    weights = param(model, "sense_weights").reshape(-1, 1)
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


def train_roles(model: Model, vectors: Floats, candidates: Candidates) -> tuple[Floats, _Backprop]:
    """`score_roles`, with dropout and a backward pass."""
    parts, backprop_parts = model.get_ref("words").begin_update(vectors)
    parts = parts.reshape(3 * len(vectors), -1)
    places: Any = 3 * candidates.words + np.arange(3, dtype=np.int32)
    owners = candidates.owners
    own, backprop_own = model.get_ref("predicate").begin_update(
        vectors[candidates.predicates[:, 0]]
    )
    name = "argument_features"
    senses, backprop_senses = _embedded(model, name, candidates.sense_features)
    first, backprop_features = _embedded(model, name, candidates.features)
    first += _rows.sum_rows(parts, places)
    first += (own + senses)[owners]
    first_slopes = _relu(model, first)
    second, backprop_second = model.get_ref("hidden").begin_update(first)
    second_slopes = _relu(model, second)
    second += first
    outputs, backprop_outputs = model.get_ref("roles").begin_update(second)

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
        _rows.spread_rows(d_vectors, candidates.predicates, backprop_own(d_own))

    return outputs, backprop
