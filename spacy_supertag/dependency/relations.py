"""Labelling the arcs of a finished tree, where all of a word's children and siblings are known."""

import numpy as np

from ..util.arrays import Floats, Ints, offsets_of
from .arcs import NO_WORD, outermost_children, parts_of
from .attributes import COLUMNS, Words
from .perceptron import Perceptron, rivals

_MARGIN = 30.0


def set_openers(words: Words, heads: Ints) -> None:
    first = outermost_children(heads)[0]
    words[:, COLUMNS["opener"]] = np.where(first == NO_WORD, 1, words[first, COLUMNS["w"]] | 2)


def _parts(heads: Ints, chosen: Ints) -> dict[str, Ints]:
    """The parts of the chosen words, in their order."""
    children = np.flatnonzero(heads != np.arange(len(heads)))
    children = children[np.argsort(heads[children], kind="stable")]
    counts = np.bincount(heads[children], minlength=len(heads)).astype(np.int32)

    def with_children_of(parents: Ints) -> Ints:
        sizes = counts[parents]
        shifts = np.repeat(offsets_of(counts)[parents] - offsets_of(sizes)[:-1], sizes)
        owners, others = np.repeat(chosen, sizes), children[np.arange(len(shifts)) + shifts]
        return parts_of(heads[owners], owners, others)[owners != others]

    own = heads[chosen]
    return {
        "own": parts_of(own, chosen),
        "child": with_children_of(chosen),
        "sibling": with_children_of(own),
        "grandparent": parts_of(own, chosen, np.where(heads[own] == own, NO_WORD, heads[own])),
    }


def relation_scores(
    perceptron: Perceptron, words: Words, heads: Ints, chosen: Ints, is_train: bool = False
) -> Floats:
    """A row for each of the chosen words, which are in order."""
    totals = np.zeros((len(chosen), perceptron.labels), np.float32)
    for kind, parts in _parts(heads, chosen).items():
        if len(parts):
            owners, starts = np.unique(parts[:, 1], return_index=True)
            scores = perceptron.scores(kind, words, parts, is_train)
            totals[np.searchsorted(chosen, owners)] += np.add.reduceat(scores, starts)
    return totals


def learn_relations(perceptron: Perceptron, words: Words, heads: Ints, gold: Ints) -> None:
    """`gold` is -1 for roots and for labels that the model does not have."""
    chosen, guesses = np.flatnonzero(gold >= 0).astype(np.int32), gold.copy()
    scores = relation_scores(perceptron, words, heads, chosen, True)
    guesses[chosen] = rivals(scores, gold[chosen], _MARGIN)
    for kind, parts in _parts(heads, chosen[guesses[chosen] != gold[chosen]]).items():
        perceptron.correct(kind, words, parts, gold[parts[:, 1]], guesses[parts[:, 1]])
