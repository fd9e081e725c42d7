"""The span scorer, which guides CKY: a two-stage CRF after Zhang, Zhou and Li (2020).

A cheap score of every span picks the bracketings worth a look, and only their spans get the costly
scores of labels. Spans are read from the gaps at their ends, as by Stern, Andreas and Klein (2017).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from spacy.util import registry
from thinc.api import Model

from ..util.arrays import Floats, Ints
from . import _bracketings, _rows
from ._spans import SpanHeads
from .dense import dense, resize
from .heads import cross_entropy, through_encoder
from .prepared import assembled
from .soft_targets import Soft
from .weights import CPU, add_gradient, affine, frozen, param, random_matrix


class Gold(NamedTuple):
    """Sentences to learn from. Spans count words through all of them."""

    lengths: Ints
    supertags: Ints | Soft
    spans: Ints
    labels: Ints | Soft  # a column for each kind of label
    marginals: Floats | None = None  # a teacher's, whose spans are those of several bracketings


class SpanScores(NamedTuple):
    supertags: Floats  # (words, supertags): probabilities
    spans: Ints  # (spans, 2): first and last word, shortest first in each sentence
    span_offsets: Ints  # (sentences + 1,): where each sentence's spans start
    span_scores: Floats  # (spans,): unlabelled, and logarithmic
    labels: Floats  # (spans, labels): probabilities, one kind of label after another
    marginals: Floats  # (spans,): the probability of being in the tree
    # (words, 4): the likely lengths of the span that is joined to one beginning at the word, or 0,
    # and the log-odds of the best bracketing with each against the best of all.
    left_lengths: Ints
    left_odds: Floats


@registry.architectures("spacy_supertag.SpanScorer.v1")
def build_span_scorer(tok2vec: Model, hidden_width: int = 256) -> Model:
    if hidden_width % 16 or hidden_width < 16:
        raise ValueError("hidden_width must be a multiple of 16.")
    layers = {"supertags": dense(), "edges": dense(), "labels": dense()}
    return Model(
        "span_scorer",
        through_encoder,
        layers=[tok2vec, *layers.values()],
        refs={"tok2vec": tok2vec, **layers},
        dims={"nH": hidden_width},
        params={"bracket": None},
        ops=CPU,
    )


def initialize_scorer(model: Model, width: int, supertags: int, labels: int) -> None:
    """Random weights over an encoder of this `width`, for this many supertags and span labels."""
    hidden = model.get_dim("nH")
    resize(model.get_ref("supertags"), supertags, width)
    resize(model.get_ref("edges"), 2 * hidden, width)
    resize(model.get_ref("labels"), labels, hidden)
    model.set_param("bracket", random_matrix(1, hidden, hidden**-0.5)[0])


def _edges(
    model: Model, vectors: Floats, lengths: Ints, is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """Each word's share of a span that begins with it, and of one that ends with it.

    Both come from the gap at that edge: the first half of the vector before the gap, and the
    second half of the one after it.
    """
    half, hidden = vectors.shape[1] // 2, model.get_dim("nH")
    gaps = _rows.words_to_gaps(np.ascontiguousarray(vectors), lengths)
    projected, backprop_gaps = model.get_ref("edges")(gaps, is_train)

    def backprop(d_edges: Floats) -> Floats:
        before = np.arange(len(vectors)) + np.repeat(np.arange(len(lengths)), lengths)
        after = before + 1
        d_projected = np.zeros_like(projected)
        d_projected[before, :hidden] = d_edges[:, :hidden]
        d_projected[after, hidden:] = d_edges[:, hidden:]
        d_gaps = backprop_gaps(d_projected)
        return np.hstack([d_gaps[after, :half], d_gaps[before, half:]])

    return _rows.gaps_to_words(projected, lengths), backprop


def _compiled(model: Model) -> SpanHeads:
    supertags, edges, labels = map(affine, model.layers[1:])
    return SpanHeads(supertags, edges, labels, frozen(model, "bracket"))


def score_spans(
    model: Model,
    vectors: Floats,
    lengths: Ints,
    label_sizes: Sequence[int],
    beam: float,
    most: int,
    votes: Sequence[tuple[int, int, float]] = (),
) -> SpanScores:
    """The spans of each bracketing within `beam` of its sentence's best (max-marginal pruning).

    vectors: (words, width). lengths: (sentences,). label_sizes: how many labels each kind has.
    most: the beam narrows until a sentence has at most this many spans a word.
    votes: the first and the last word of a span, and a score on top of its own.
    """
    heads, sizes = assembled(model, _compiled), np.array(label_sizes, np.int32)
    return SpanScores(
        *heads.score(np.ascontiguousarray(vectors), lengths, sizes, beam, most, votes)
    )


def learn(
    model: Model, vectors: Floats, gold: Gold, label_sizes: Sequence[int]
) -> tuple[float, Floats]:
    """Add to the model's gradient. Return the loss, and the gradient of `vectors`."""
    supertags, backprop_supertags = model.get_ref("supertags").begin_update(vectors)
    edges, backprop_edges = _edges(model, vectors, gold.lengths, True)
    hidden = _rows.span_vectors(edges, gold.spans)
    labels, backprop_labels = model.get_ref("labels").begin_update(hidden)

    loss, d_edges, d_bracket = _bracketings.loss_and_gradient(
        edges, param(model, "bracket"), gold.lengths, gold.spans, gold.marginals
    )
    loss += cross_entropy(supertags, gold.supertags)
    for kind, part in enumerate(np.hsplit(labels, np.cumsum(label_sizes[:-1]))):
        loss += cross_entropy(part, gold.labels[:, kind])

    add_gradient(model, "bracket", d_bracket)
    d_hidden = backprop_labels(labels) * (hidden > 0)
    for side, d_side in enumerate(np.hsplit(d_edges, 2)):
        _rows.spread_rows(d_side, gold.spans[:, side : side + 1], d_hidden)
    return loss, backprop_edges(d_edges) + backprop_supertags(supertags)
