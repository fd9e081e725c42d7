"""The dependency decoders, against every tree of short sentences."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from spacy_supertag.dependency._first_order import chu_liu_edmonds, eisner, likely, normalise
from spacy_supertag.dependency._second_order import Candidates
from spacy_supertag.dependency.arcs import Squares, tree_parts
from spacy_supertag.dependency.crossings import projectivise


def ancestors(heads, word):
    found = [word]
    while heads[found[-1]] not in found:
        found.append(heads[found[-1]])
    return found


def is_projective(heads):
    return all(
        head in ancestors(heads, between)
        for word, head in enumerate(heads)
        for between in range(min(word, head) + 1, max(word, head))
    )


@cache
def all_trees(length, projective):
    if projective:
        return list(filter(is_projective, all_trees(length, False)))
    return [
        heads
        for heads in product(range(length), repeat=length)
        if len(roots := [word for word, head in enumerate(heads) if word == head]) == 1
        and all(ancestors(heads, word)[-1] == roots[0] for word in heads)
    ]


def naive_parts(heads):
    """Each word's previous sibling, and its outermost children towards its head and away."""
    for word, head in enumerate(heads):
        low, high = sorted((head, word))
        siblings = [w for w in range(low + 1, high) if heads[w] == head]
        left = [w for w in range(word) if heads[w] == word]
        right = [w for w in range(len(heads) - 1, word, -1) if heads[w] == word]
        sides = (siblings[::-1], left, right) if head <= word else (siblings, right, left)
        yield from ((kind, head, word, [*side, -1][0]) for kind, side in enumerate(sides))


def random_run(seed):
    generator = np.random.default_rng(seed)
    lengths = generator.integers(1, 7, 3).astype(np.int32)
    return generator, lengths, generator.normal(size=(lengths**2).sum()).astype(np.float32)


def by_sentence(lengths, heads, scores):
    starts, squares = np.cumsum(lengths) - lengths, np.cumsum(lengths**2) - lengths**2
    for n, start, square in zip(lengths, starts, squares, strict=True):
        own = tuple((heads[start : start + n] - start).tolist())
        yield start, own, scores[square : square + n * n].reshape(n, n)


def total(heads, square):
    return sum(square[head, word] for word, head in enumerate(heads))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("decode", [eisner, chu_liu_edmonds])
def test_first_order(decode, seed):
    generator, lengths, scores = random_run(seed)
    if seed % 3 == 1:
        kept = Squares(lengths).likely(scores, -9, 1)
        scores[np.setdiff1d(np.flatnonzero(generator.random(len(scores)) < 0.6), kept)] = -np.inf
    elif seed % 3 == 2:
        scores = scores.round()  # ties
    for _, heads, square in by_sentence(lengths, decode(scores, lengths), scores):
        trees = all_trees(len(heads), decode is eisner)
        assert heads in trees
        assert total(heads, square) == pytest.approx(max(total(t, square) for t in trees), abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_second_order(seed):
    generator, lengths, scores = random_run(seed)
    squares = Squares(lengths)
    places = squares.likely(generator.random(len(scores), np.float32), 0, 1 + seed % 6)
    scores[np.setdiff1d(np.arange(len(scores)), places)] = -np.inf
    candidates = Candidates(squares.arcs(places), lengths)
    parts = [candidates.parts(kind).tolist() for kind in range(3)]
    values = [generator.normal(size=len(own)).astype(np.float32) for own in parts]
    worth = {
        (kind, *part): value
        for kind in range(3)
        for part, value in zip(parts[kind], values[kind], strict=True)
    }

    def second_total(heads, square, start):
        if (first := total(heads, square)) == -np.inf:
            return first
        return first + sum(
            worth[(kind, *(word if word < 0 else word + start for word in part))]
            for kind, *part in naive_parts(heads)
        )

    found = candidates.decode(scores[places], values)
    for start, heads, square in by_sentence(lengths, found, scores):
        trees = all_trees(len(heads), True)
        assert heads in trees
        best = max(second_total(tree, square, start) for tree in trees)
        assert second_total(heads, square, start) == pytest.approx(best, abs=1e-4)


def test_the_parts_that_training_counts_are_the_decoders():
    for heads in all_trees(5, True):
        parts = tree_parts(np.array(heads, np.int32))[1:]
        found = {(kind, *part) for kind in range(3) for part in parts[kind].tolist()}
        assert found == set(naive_parts(heads))


def test_projectivising_keeps_the_root_and_the_most_arcs():
    trees = np.array(all_trees(5, False), np.int32)
    starts = 5 * np.arange(len(trees), dtype=np.int32)[:, None]
    squares = Squares(np.full(len(trees), 5, np.int32))
    found = projectivise((trees + starts).ravel(), squares).reshape(-1, 5) - starts
    projective = np.array(all_trees(5, True))
    for tree, ours in zip(trees, found, strict=True):
        (root,) = np.flatnonzero(tree == np.arange(5))
        assert is_projective(ours)
        assert ours[root] == root
        rivals = projective[projective[:, root] == root]
        assert (ours == tree).sum() == (rivals == tree).sum(axis=1).max()


def test_pruning():
    _, lengths, scores = random_run(0)
    before = scores.copy()
    normalise(scores, lengths)
    kept, heads = likely(scores, lengths, -1.5, 2), np.zeros(lengths.sum(), int)
    runs = ([own for *_, own in by_sentence(lengths, heads, a)] for a in (before, scores, kept))
    for raw, square, chosen in zip(*runs, strict=True):
        assert np.exp(square) == pytest.approx(np.exp(raw) / np.exp(raw).sum(axis=0), abs=1e-5)
        ranks = (-square).argsort(axis=0).argsort(axis=0)
        assert (chosen == (ranks < 2) & (square > -1.5)).all()


@pytest.mark.parametrize("decode", [eisner, chu_liu_edmonds])
def test_even_forbidden_arcs_give_a_tree(decode):
    heads = decode(np.full(16, -np.inf, np.float32), np.array([4], np.int32))
    assert tuple(heads) in all_trees(4, False)


def test_bad_shapes_are_refused():
    lengths = np.array([2, 1], np.int32)
    with pytest.raises(ValueError, match="square"):
        eisner(np.zeros(4, np.float32), lengths)
    for first, second in combinations([[1, 0, -1], [0, 0, -1], [0, 2, -1]], 2):
        with pytest.raises(ValueError, match="in order"):
            Candidates(np.array([first, second], np.int32), lengths)
