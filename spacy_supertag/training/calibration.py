"""Fitting the confidence of brackets to a treebank, by logistic regression (Platt 1999)."""

from collections import Counter
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..attachment.pool import Options, fit_weights
from ..doc.batch import doc_from_sentences
from ..engine.uncertainty import DEFAULT_CALIBRATION, bracket_features
from ..evaluation.trees import Comparison, compare
from ..pcfg.posteriors import Bracket
from ..treebank.labels import PUNCTUATION_TAGS, ROOT
from ..treebank.tree import Tree, word_spans
from ..util.arrays import Doubles


class Judged(NamedTuple):
    """A parsed sentence, with a row of features and a verdict for each bracket."""

    features: Doubles
    is_right: list[bool]
    comparison: Comparison


def verdicts(brackets: list[Bracket], gold: Tree) -> list[bool]:
    """Whether each bracket is in the gold tree, as EVALB counts them."""
    kept = [0, *accumulate(leaf.label not in PUNCTUATION_TAGS for leaf in gold.leaves())]

    def scored(start: int, end: int, category: str) -> Bracket:
        return kept[start], kept[end], "ADVP" if category == "PRT" else category

    spans = (span for span in word_spans(gold) if span[0].children and span[0].label != ROOT)
    unmatched = Counter(scored(start, end, node.category) for node, start, end in spans)
    found = []
    for bracket in brackets:
        found.append(unmatched[scored(*bracket)] > 0)
        unmatched[scored(*bracket)] -= 1
    return found


def judge(nlp: Any, gold: list[Tree]) -> list[Judged]:
    parser, found = nlp.get_pipe("pcfg_parser"), []
    docs = nlp.pipe(doc_from_sentences(nlp.vocab, [tree.words()]) for tree in gold)
    for doc, own in zip(docs, gold, strict=True):
        tree, vectors = doc[:]._.tree, doc.tensor if doc.tensor.size else None
        if vectors is None and parser.use_scorer:
            vectors = parser.sentence_vectors(doc[:], own.words())
        brackets, features = bracket_features(parser.tree_model, tree, vectors)
        if brackets:
            found.append(Judged(features, verdicts(brackets, own), compare([tree], [own])))
    return found


def fitted(sentences: list[Judged]) -> list[float]:
    """Logistic regression, as a choice between each bracket's row and a row of zeros."""
    features = np.vstack([sentence.features for sentence in sentences])
    is_right = np.concatenate([sentence.is_right for sentence in sentences])
    scores = np.stack([features, np.zeros_like(features)], axis=1).reshape(-1, features.shape[1])
    options = Options(scores, np.arange(len(features), dtype=np.int32).repeat(2))
    right = np.column_stack([is_right, ~is_right]).ravel()
    return list(fit_weights(options, right, np.array(DEFAULT_CALIBRATION)).round(4).tolist())
