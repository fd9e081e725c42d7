"""How sure the parser is of one sentence: of each constituent, and of its k best trees.

Neither is part of an analysis. The sentence is scored again, with wider beams than decoding needs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..neural.span_scorer import SpanScores
from ..pcfg.decoder import without_indices
from ..pcfg.pieces import piece_lengths
from ..pcfg.posteriors import Bracket, Posteriors
from ..pcfg.restoring import joined
from ..pcfg.span_labels import bracket_categories
from ..treebank.labels import PUNCTUATION_TAGS, ROOT
from ..treebank.tree import Tree, word_spans
from ..util.arrays import Doubles, Floats, Ints
from .batch import TokenBatch
from .trees import TreeModel

# The weights of `bracket_features` for a model that has not been calibrated. They were fitted
# to a BiLSTM on MASC dev.
DEFAULT_CALIBRATION = (0.0, 0.55, 0.14, -0.17)

_SPAN_BEAM, _MOST_SPANS_PER_WORD = 6.0, 12
_LEAST_LABEL, _LEAST_POSTERIOR = 1e-3, 1e-3
MOST_TREES, MOST_LISTED_WORDS = 1000, 400_000  # that `k_best` gives, over all its trees
_FEWEST_CANDIDATES = 16


def _pieces(
    model: TreeModel, words: Sequence[str], vectors: Floats | None
) -> Iterator[tuple[int, TokenBatch, SpanScores | None, Posteriors | None]]:
    bounds = accumulate(piece_lengths(words, model.max_length), initial=0)
    for start, end in pairwise(bounds):
        batch = TokenBatch.of([words[start:end]])
        own = None if vectors is None else vectors[start:end]
        scores = model.scores(batch, own, (), _SPAN_BEAM, _MOST_SPANS_PER_WORD)
        yield (
            start,
            batch,
            scores,
            model.pcfg.posteriors(batch.texts, scores and model.for_chart(scores)),
        )


def _scorer_brackets(model: TreeModel, scores: SpanScores) -> dict[Bracket, float]:
    names = model.targets.span_labels[0] if model.targets else []
    shares = scores.labels[:, : len(names)] * scores.marginals[:, None]
    found, spans = defaultdict[Bracket, float](float), scores.spans.tolist()
    for span, label in np.argwhere(shares >= _LEAST_LABEL).tolist():
        for category in bracket_categories(names[label]):
            found[spans[span][0], spans[span][1] + 1, category] += float(shares[span, label])
    return found


def bracket_features(
    model: TreeModel, tree: Tree, vectors: Floats | None
) -> tuple[list[Bracket], Doubles]:
    """The brackets of a tree, and a row for each that its confidence is a logistic function of.

    A row has 1, the log-odds of the bracket by the scorer alone and by the chart, and the log of
    its length. As in scoring, brackets that differ only in punctuation are one.
    """
    kept = [0, *accumulate(leaf.label not in PUNCTUATION_TAGS for leaf in tree.leaves())]
    totals = [defaultdict[Bracket, float](float) for _ in range(2)]
    for first, _, scores, posteriors in _pieces(model, tree.words(), vectors):
        by_chart = posteriors.brackets() if posteriors else {}
        by_scorer = _scorer_brackets(model, scores) if scores else by_chart
        for own, found in zip(totals, (by_scorer, by_chart or by_scorer), strict=True):
            for (start, end, category), share in found.items():
                own[kept[first + start], kept[first + end], category] += share
    phrases = (span for span in word_spans(tree) if span[0].children and span[0].label != ROOT)
    brackets = [(start, end, node.category) for node, start, end in phrases if start < end]
    rows = [[own[kept[a], kept[b], name] for own in totals] for a, b, name in brackets]
    shares = np.array(rows).reshape(-1, 2).clip(_LEAST_POSTERIOR, 1 - _LEAST_POSTERIOR)
    lengths = np.log([end - start for start, end, _ in brackets])
    return brackets, np.column_stack([np.ones(len(rows)), np.log(shares / (1 - shares)), lengths])


def calibrated(features: Doubles, weights: Sequence[float] | None) -> Doubles:
    """Platt scaling."""
    return np.asarray(1 / (1 + np.exp(-features @ np.array(weights or DEFAULT_CALIBRATION))))


def confidences(model: TreeModel, tree: Tree, vectors: Floats | None) -> dict[Bracket, float]:
    """The probability that each bracket of a tree is right."""
    brackets, features = bracket_features(model, tree, vectors)
    return dict(zip(brackets, calibrated(features, model.pcfg.calibration).tolist(), strict=True))


def tag_confidences(model: TreeModel, tree: Tree, vectors: Floats | None) -> list[float]:
    """The posterior of each word's tag, or 0 in a sentence that the grammar cannot parse."""
    tags, found = [leaf.label for leaf in tree.leaves()], {}
    for first, _, _, posteriors in _pieces(model, tree.words(), vectors):
        for (word, tag), share in posteriors.tags().items() if posteriors else ():
            found[first + word, tag] = min(share, 1.0)
    return [found.get(key, 0.0) for key in enumerate(tags)]


def k_best(
    model: TreeModel,
    words: Sequence[str],
    vectors: Floats | None,
    k: int,
    decided: Tree | None = None,
) -> list[tuple[Tree, float]]:
    """Up to `k` distinct trees with their probabilities, best first.

    Decoding weighs more than these probabilities do, so the tree that it `decided` on may not be
    the likeliest. It is then raised to the level of the likeliest, and comes first.
    """
    if not 1 <= k <= MOST_TREES:
        raise ValueError(f"k is {k}. It must be at least 1, and at most {MOST_TREES:,}.")
    if k * len(words) > MOST_LISTED_WORDS:
        raise ValueError(
            f"{k} trees of {len(words):,} words are over the limit of {MOST_LISTED_WORDS:,} words "
            "in all. Ask for fewer trees."
        )
    # Trees are found in the order of their best derivations, which is not quite that of their sums.
    count = max(2 * k, _FEWEST_CANDIDATES)
    pieces, lengths = [], []
    for _, batch, scores, posteriors in _pieces(model, words, vectors):
        own = posteriors.best_trees(count) if posteriors else []
        pieces.append(own or [(1.0, model.decode(batch, scores))])
        lengths.append(len(batch.texts))
    totals, choices = _best_combinations(pieces, count)
    each = np.full(len(totals), len(lengths), np.int32)
    choices = joined(choices, np.tile(np.array(lengths, np.int32), len(totals)), each)
    texts = model.pcfg.trees(
        choices, [*words] * len(totals), np.full_like(each, len(words))
    ).texts()

    shares: defaultdict[str, float] = defaultdict(float)
    trees: dict[str, str] = {}
    for share, text in zip(totals.tolist(), texts, strict=True):
        key = without_indices(text)
        shares[key] += share
        trees.setdefault(key, text)
    favoured = without_indices(str(decided)) if decided else None
    if favoured:
        trees[favoured], own_share, top = str(decided), shares[favoured], max(shares.values())
        ahead = [key for key, share in shares.items() if share >= own_share]
        mass = sum(shares[key] for key in ahead)
        shares[favoured] = top
        shares.update({key: shares[key] * mass / (mass - own_share + top) for key in ahead})
    order = sorted(shares, key=lambda key: (-shares[key], key != favoured))
    return [(Tree.from_string(trees[key]), min(shares[key], 1.0)) for key in order[:k]]


def _best_combinations(pieces: list[list[tuple[float, Ints]]], count: int) -> tuple[Doubles, Ints]:
    """The likeliest ways to take a tree of each piece: their probabilities, and all the choices."""
    totals, picks = np.ones(1), np.empty((1, 0), np.intp)
    for trees in pieces:
        products = np.outer(totals, [share for share, _ in trees]).ravel()
        kept = np.argsort(-products, kind="stable")[:count]
        totals = products[kept]
        picks = np.column_stack([picks[kept // len(trees)], kept % len(trees)])
    chosen = [own[i][1] for row in picks.tolist() for own, i in zip(pieces, row, strict=True)]
    return totals, np.concatenate(chosen)
