"""The arc scorer: a biaffine parser after Dozat and Manning (2017), with a tagger beside it.

`ArcScorer.v2` works straight on the encoder's vectors. `ArcScorer.v1` has a *reader* before that:
one more LSTM, which sees those vectors beside its own for words and clusters. So it can learn from
a treebank that the encoder never saw, and leave the encoder as it is.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..dependency._first_order import normalise
from ..dependency.arcs import Squares
from ..dependency.model import Guide, Targets
from ..util.arrays import Floats, Ints
from . import _arcs, _rows
from .dense import dense, resize
from .embedding import add_to_rows, embedding
from .heads import cross_entropy, through_encoder
from .lstm import bilstm, predict, schedules, stacked
from .soft_targets import Soft
from .weights import ROUNDED, dropout_mask, random_matrix, table

_EMBED_WIDTH, _MOST_WORDS, _SPELLING_ROWS = 64, 10000, 4093
_CLUSTER_WIDTH, _CLUSTER_ROWS = 32, 4093
_OUTPUTS = ("roles", "modifiers", "relations", "tags")


class Inputs(NamedTuple):
    vectors: Floats
    texts: Sequence[str]
    clusters: Ints  # several numbers for each word
    lengths: Ints


class Gold(NamedTuple):
    """What a teacher gives in the place of `Targets`."""

    heads: Soft
    relations: Soft  # to the likeliest head
    tags: Soft


@registry.architectures("spacy_supertag.ArcScorer.v1")
def build_arc_scorer(
    tok2vec: Model, width: int = 256, depth: int = 1, hidden_width: int = 128
) -> Model:
    if hidden_width % 16 or hidden_width < 16 or width % 2 or depth < 1:
        raise ValueError("hidden_width must be a multiple of 16, width even, and depth at least 1.")
    lstms = [bilstm(width, width) for _ in range(depth)]
    layers: dict[str, Model] = {
        "embedding": embedding(_EMBED_WIDTH, _MOST_WORDS, _SPELLING_ROWS),
        "reader": Model("reader", through_encoder, layers=lstms),
        **{name: dense() for name in ("input", *_OUTPUTS)},
    }
    return Model(
        "arc_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nO": width, "nH": hidden_width},
        params={"clusters": None},
        attrs={ROUNDED: ["clusters"], "dropout_rate": 0.0},
    )


@registry.architectures("spacy_supertag.ArcScorer.v2")
def build_biaffine_scorer(tok2vec: Model, hidden_width: int = 128) -> Model:
    if hidden_width % 16 or hidden_width < 16:
        raise ValueError("hidden_width must be a multiple of 16.")
    layers = {name: dense() for name in _OUTPUTS}
    return Model(
        "biaffine_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nH": hidden_width},
        attrs={"dropout_rate": 0.0},
    )


def has_reader(model: Model) -> bool:
    return "reader" in model.ref_names


def initialize_arc_scorer(
    model: Model, width: int, texts: Sequence[str], relations: int, tags: int
) -> None:
    """Random weights over an encoder of this `width`. A reader takes its words from `texts`."""
    hidden = model.get_dim("nH")
    if has_reader(model):
        inputs, width = width + _EMBED_WIDTH + _CLUSTER_WIDTH, model.get_dim("nO")
        model.get_ref("embedding").initialize(X=texts)
        model.set_param("clusters", random_matrix(_CLUSTER_ROWS, _CLUSTER_WIDTH, 0.05))
        for lstm in model.get_ref("reader").layers:
            lstm.initialize()
        resize(model.get_ref("input"), width, inputs)
    resize(model.get_ref("roles"), 4 * hidden, width)
    resize(model.get_ref("modifiers"), hidden + _arcs.DISTANCES, hidden)
    resize(model.get_ref("relations"), relations, hidden)
    resize(model.get_ref("tags"), tags, width)


def read(model: Model, inputs: Inputs, is_train: bool) -> tuple[Floats, Callable[[Floats], Floats]]:
    """A new vector for each word. The callback gives the gradient of the encoder's."""
    if not has_reader(model):
        return inputs.vectors, lambda gradient: gradient
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    rows = inputs.clusters % np.int32(_CLUSTER_ROWS)
    embedded, backprop_embedding = model.get_ref("embedding")(inputs.texts, is_train)
    parts = inputs.vectors, embedded, _rows.sum_rows(table(model, "clusters", is_train), rows)
    joined = np.hstack(parts)
    if mask := [dropout_mask(joined.shape, rate)] if rate else []:
        joined *= mask[0]
    output, backprop_input = model.get_ref("input")(joined, is_train)
    callbacks, lstms = [], model.get_ref("reader").layers
    if not is_train:
        output += predict(lstms, output, inputs.lengths)
    for schedule in schedules(inputs.lengths, is_train) if is_train else ():
        context, callback = stacked(lstms, output[schedule.order], schedule, rate, is_train)
        output[schedule.order] += context
        callbacks.append((schedule.order, callback))

    def backprop(gradient: Floats) -> Floats:
        for order, callback in callbacks:
            gradient[order] += callback(gradient[order])
        d_joined = backprop_input(gradient) * (mask[0] if mask else 1)
        d_parts = np.hsplit(d_joined, np.cumsum([part.shape[1] for part in parts[:-1]]))
        backprop_embedding(d_parts[1])
        add_to_rows(model, "clusters", rows, d_parts[2])
        return d_parts[0]

    return output, backprop


def _pairs(heads: Ints) -> Ints:
    pairs = np.empty((len(heads), 2), np.int32)
    pairs[:, 0], pairs[:, 1] = heads, np.arange(len(heads), dtype=np.int32)
    return pairs


def guide(model: Model, vectors: Floats, lengths: Ints) -> Guide:
    """Score sentences from the vectors that `read` gave."""
    as_head, as_modifier, ends = _arcs.roles(model.get_ref("roles").predict(vectors))
    arcs = _arcs.arc_scores(as_head, model.get_ref("modifiers").predict(as_modifier), lengths)
    normalise(arcs, lengths)

    def relations(heads: Ints) -> Floats:
        scores = model.get_ref("relations").predict(_rows.span_vectors(ends, _pairs(heads)))
        _rows.softmax(scores)
        return scores

    return Guide(model.get_ref("tags").predict(vectors), arcs, relations)


def learn(
    model: Model, inputs: Inputs, gold: Targets | Gold, fine_tags: int
) -> tuple[float, Floats]:
    """Add to the model's gradient. Return the loss, and the gradient of the encoder's vectors."""
    vectors, backprop_vectors = read(model, inputs, True)
    tags, backprop_tags = model.get_ref("tags").begin_update(vectors)
    roles, backprop_roles = model.get_ref("roles").begin_update(vectors)
    mask = dropout_mask(roles.shape, model.attrs["dropout_rate"] / 2)
    as_head, as_modifier, ends = _arcs.roles(roles * mask)
    modifiers, backprop_modifiers = model.get_ref("modifiers").begin_update(as_modifier)
    heads = Soft.of(gold.heads)
    pairs = _pairs(heads.best)
    hidden = _rows.span_vectors(ends, pairs)
    relations, backprop_relations = model.get_ref("relations").begin_update(hidden)

    arcs = _arcs.arc_scores(as_head, modifiers, inputs.lengths)
    normalise(arcs, inputs.lengths)
    loss = cross_entropy(relations, gold.relations)
    for kind, part in enumerate(np.hsplit(tags, [fine_tags])):
        loss += cross_entropy(part, gold.tags[:, kind])
    d_arcs, squares = np.exp(arcs.clip(min=-30)), Squares(inputs.lengths)
    for places, shares in zip(squares.places(heads.labels.T), heads.shares.T, strict=True):
        loss -= float(arcs[places] @ shares)
        d_arcs[places] -= shares

    d_head, d_modifiers = _arcs.arc_gradient(as_head, modifiers, inputs.lengths, d_arcs)
    d_ends, d_hidden = np.zeros_like(ends), backprop_relations(relations) * (hidden > 0)
    for side, d_side in enumerate(np.hsplit(d_ends, 2)):
        _rows.spread_rows(d_side, pairs[:, side : side + 1], d_hidden)
    d_modifier = backprop_modifiers(d_modifiers)
    d_roles = np.hstack([d_head * (as_head > 0), d_modifier * (as_modifier > 0), d_ends]) * mask
    return loss, backprop_vectors(backprop_roles(d_roles) + backprop_tags(tags))
