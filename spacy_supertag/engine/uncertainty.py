"""How sure the parser is of one sentence: of each constituent, and of its k best trees.

Neither is part of an analysis. The sentence is scored again, with wider beams than decoding needs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import accumulate, pairwise

import numpy as np

from ..neural.span_scorer import Guidance
from ..pcfg.pieces import piece_lengths
from ..pcfg.posteriors import Bracket, Posteriors, skeleton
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
_LEAST_BEAM = 16


def _pieces(
    model: TreeModel, words: Sequence[str], vectors: Floats | None
) -> Iterator[tuple[int, TokenBatch, Guidance | None, Posteriors | None]]:
    bounds = accumulate(piece_lengths(words, model.max_length), initial=0)
    for start, end in pairwise(bounds):
        batch = TokenBatch.of([words[start:end]])
        own = None if vectors is None else vectors[start:end]
        scores = model.scores(batch, own, (), _SPAN_BEAM, _MOST_SPANS_PER_WORD)
        yield (
            start,
            batch,
            scores,
            model.pcfg.posteriors(batch.texts, scores and model.guide(scores)),
        )


def _scorer_brackets(model: TreeModel, scores: Guidance) -> dict[Bracket, float]:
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
    if k < 1:
        raise ValueError(f"k is {k}. It must be at least 1.")
    beam, favoured = max(2 * k, _LEAST_BEAM), skeleton(decided) if decided else ""
    best: list[tuple[float, Ints]] = [(1.0, np.empty((0, 2), np.int32))]
    lengths = []
    for _, batch, scores, posteriors in _pieces(model, words, vectors):
        own = posteriors.best_trees(beam, favoured) if posteriors else []
        own = own or [(1.0, model.decode(batch, scores))]
        longer = ((p * q, np.vstack([before, more])) for p, before in best for q, more in own)
        best = nlargest(beam + 1, longer, key=lambda pair: pair[0])
        lengths.append(len(batch.texts))
    whole, counts = np.array([len(words)], np.int32), np.array([len(lengths)], np.int32)
    shares: defaultdict[str, float] = defaultdict(float)
    trees: dict[str, Tree] = {}
    for share, choices in best:
        choices = joined(choices, np.array(lengths, np.int32), counts)
        tree = model.pcfg.trees(choices, words, whole).tree(0)
        shares[skeleton(tree)] += share
        trees.setdefault(skeleton(tree), tree)
    if decided and favoured in shares:
        trees[favoured], own_share, top = decided, shares[favoured], max(shares.values())
        ahead = [text for text, share in shares.items() if share >= own_share]
        mass = sum(shares[text] for text in ahead)
        shares[favoured] = top
        shares.update({text: shares[text] * mass / (mass - own_share + top) for text in ahead})
    order = sorted(shares, key=lambda text: (-shares[text], text != favoured))
    return [(trees[text], min(shares[text], 1.0)) for text in order[:k]]
