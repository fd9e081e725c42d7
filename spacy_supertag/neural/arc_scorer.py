"""The arc scorer: a biaffine parser after Dozat and Manning (2017), with a tagger beside it."""

from typing import NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..dependency._first_order import normalise
from ..dependency.arcs import Squares
from ..dependency.model import NetworkScores, Targets
from ..util.arrays import Floats, Ints
from . import _arcs, _rows
from .dense import dense, resize
from .heads import cross_entropy, through_encoder
from .prepared import assembled
from .soft_targets import Soft
from .weights import CPU, affine, dropout_mask

LAYERS = ("roles", "modifiers", "relations", "tags")


class Gold(NamedTuple):
    """What a teacher gives in the place of `Targets`."""

    heads: Soft
    relations: Soft  # to the likeliest head
    tags: Soft


@registry.architectures("spacy_supertag.ArcScorer.v2")
def build_biaffine_scorer(tok2vec: Model, hidden_width: int = 128) -> Model:
    if hidden_width % 16 or hidden_width < 16:
        raise ValueError("hidden_width must be a multiple of 16.")
    layers = {name: dense() for name in LAYERS}
    return Model(
        "biaffine_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nH": hidden_width},
        attrs={"dropout_rate": 0.0},
        ops=CPU,
    )


def initialize_arc_scorer(model: Model, width: int, relations: int, tags: int) -> None:
    """Random weights over an encoder of this `width`, for this many relations and tags."""
    hidden = model.get_dim("nH")
    resize(model.get_ref("roles"), 4 * hidden, width)
    resize(model.get_ref("modifiers"), hidden + _arcs.DISTANCES, hidden)
    resize(model.get_ref("relations"), relations, hidden)
    resize(model.get_ref("tags"), tags, width)


def _compiled(model: Model) -> _arcs.ArcHeads:
    return _arcs.ArcHeads(*(affine(model.get_ref(name)) for name in LAYERS))


def score_arcs(model: Model, vectors: Floats, lengths: Ints) -> NetworkScores:
    """All the arcs of some sentences. vectors: (words, width). lengths: (sentences,)."""
    heads = assembled(model, _compiled)
    return NetworkScores(*heads.score(np.ascontiguousarray(vectors), lengths), heads.relations)


def learn(
    model: Model, vectors: Floats, lengths: Ints, gold: Targets | Gold, fine_tags: int
) -> tuple[float, Floats]:
    """Add to the model's gradient. Return the loss, and the gradient of the encoder's vectors."""
    tags, backprop_tags = model.get_ref("tags").begin_update(vectors)
    roles, backprop_roles = model.get_ref("roles").begin_update(vectors)
    mask = dropout_mask(roles.shape, model.attrs["dropout_rate"] / 2)
    as_head, as_modifier, *both = np.hsplit(roles * mask, 4)
    as_head, as_modifier, ends = np.maximum(as_head, 0), np.maximum(as_modifier, 0), np.hstack(both)
    modifiers, backprop_modifiers = model.get_ref("modifiers").begin_update(as_modifier)
    heads = Soft.of(gold.heads)
    pairs = np.column_stack([heads.best, np.arange(len(vectors))]).astype(np.int32)
    hidden = _rows.span_vectors(ends, pairs)
    relations, backprop_relations = model.get_ref("relations").begin_update(hidden)

    arcs = _arcs.arc_scores(as_head, modifiers, lengths)
    normalise(arcs, lengths)
    loss = cross_entropy(relations, gold.relations)
    for kind, part in enumerate(np.hsplit(tags, [fine_tags])):
        loss += cross_entropy(part, gold.tags[:, kind])
    d_arcs, squares = np.exp(arcs.clip(min=-30)), Squares(lengths)
    for places, shares in zip(squares.places(heads.labels.T), heads.shares.T, strict=True):
        loss -= float(arcs[places] @ shares)
        d_arcs[places] -= shares

    d_head, d_modifiers = _arcs.arc_gradient(as_head, modifiers, lengths, d_arcs)
    d_ends, d_hidden = np.zeros_like(ends), backprop_relations(relations) * (hidden > 0)
    for side, d_side in enumerate(np.hsplit(d_ends, 2)):
        _rows.spread_rows(d_side, pairs[:, side : side + 1], d_hidden)
    d_modifier = backprop_modifiers(d_modifiers)
    d_roles = np.hstack([d_head * (as_head > 0), d_modifier * (as_modifier > 0), d_ends]) * mask
    return loss, backprop_roles(d_roles) + backprop_tags(tags)
