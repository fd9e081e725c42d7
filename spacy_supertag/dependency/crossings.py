"""Making a tree projective, and learning to put its crossing arcs back.

That is corrective modelling (Hall and Novák 2005).
"""

import numpy as np

from ..util.arrays import Floats, Ints
from ._first_order import eisner
from .arcs import Squares, best_in_groups, parts_of
from .attributes import Words
from .perceptron import Perceptron

_MOST_LIFTS, _MARGIN = 3, 10.0


def projectivise(heads: Ints, squares: Squares) -> Ints:
    """The projective tree with the same root that keeps the most arcs. It lifts the others."""
    scores, ancestors = np.zeros(squares.size, np.float32), [heads]
    for _ in range(_MOST_LIFTS):
        ancestors.append(heads[ancestors[-1]])
    longest = squares.lengths.max()
    for lifts, above in reversed(list(enumerate(ancestors))):
        scores[squares.places(above)] = 1 / (1 + lifts * longest)
    scores[squares.places(heads)[heads == squares.words]] = longest
    return eisner(scores, squares.lengths)


def _extents(heads: Ints) -> tuple[Ints, Ints]:
    """The first and the last word under each word."""
    first, last = (np.arange(len(heads), dtype=np.int32) for _ in range(2))
    while True:
        before = (last - first).sum()
        np.minimum.at(first, heads, first.copy())
        np.maximum.at(last, heads, last.copy())
        if (last - first).sum() == before:
            return first, last


def _choices(heads: Ints, squares: Squares) -> Ints:
    """Each word's arc, and then the crossing arcs from which it could have been lifted."""
    lower, words = squares.all_arcs[:, 0], squares.all_arcs[:, 1]
    first, last = _extents(heads)
    is_below, above = np.zeros(len(words), bool), lower
    for _ in range(_MOST_LIFTS):
        above = heads[above]
        is_below |= above == heads[words]
    apart = (last[lower] + 1 < first[words]) | (last[words] + 1 < first[lower])
    moves = parts_of(lower, words, heads[words])[is_below & apart]
    return np.vstack([parts_of(heads, squares.words), moves])


def _scores(perceptron: Perceptron, words: Words, choices: Ints, is_train: bool) -> Floats:
    kinds = zip(("stay", "move"), np.vsplit(choices, [len(words)]), strict=True)
    return np.vstack([perceptron.scores(k, words, parts, is_train) for k, parts in kinds])[:, 0]


def restore_crossings(perceptron: Perceptron, words: Words, heads: Ints, squares: Squares) -> Ints:
    choices, heads = _choices(heads, squares), heads.copy()
    best = best_in_groups(choices[:, 1], _scores(perceptron, words, choices, False))
    for head, word, _ in choices[best[best >= len(words)]].tolist():
        above = head
        while above not in (word, heads[above]):
            above = heads[above]
        if above != word:  # two moves may close a cycle
            heads[word] = head
    return heads


def learn_crossings(
    perceptron: Perceptron, words: Words, projective: Ints, gold: Ints, squares: Squares
) -> None:
    choices = _choices(projective, squares)
    is_gold = (gold[choices[:, 1]] == choices[:, 0]).astype(np.float32)
    scores = _scores(perceptron, words, choices, True) - _MARGIN * is_gold
    right, guesses = (best_in_groups(choices[:, 1], own) for own in (is_gold, scores))
    for chosen, amount in ((right[right != guesses], 1), (guesses[right != guesses], -1)):
        perceptron.add("stay", words, choices[chosen[chosen < len(words)]], amount)
        perceptron.add("move", words, choices[chosen[chosen >= len(words)]], amount)
