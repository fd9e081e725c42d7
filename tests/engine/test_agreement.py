"""What trees and arcs tell each other, against the definitions."""

import numpy as np
import pytest

from spacy_supertag.dependency._first_order import normalise
from spacy_supertag.engine._agreement import ArcScores
from spacy_supertag.treebank.flat import Trees
from spacy_supertag.treebank.labels import PUNCTUATION_TAGS
from spacy_supertag.treebank.tree import word_spans


def random_scores(lengths):
    scores = 2 * np.random.default_rng(0).standard_normal((lengths**2).sum(), np.float32)
    normalise(scores, lengths)
    return scores


def test_an_arc_pays_for_each_phrase_that_it_leaves(trees):
    lengths = np.int32([len(tree.words()) for tree in trees])
    scores, expected = random_scores(lengths), []
    for tree, n in zip(trees, lengths, strict=True):
        marks = [leaf.label in {*PUNCTUATION_TAGS, "-LRB-", "-RRB-"} for leaf in tree.leaves()]
        costs = np.zeros((n, n))
        for node, start, end in word_spans(tree):
            for word in range(start, end) if end - start > 1 else ():
                for head in range(n) if not marks[word] else ():
                    if head == word or marks[head] or not start <= head < end:
                        costs[head, word] += 3 if node.category in ("NP", "PP", "SBAR") else 1
        expected += costs.ravel().tolist()
    found = scores - ArcScores(scores, lengths).under(Trees.of(trees), 3, 1)
    assert found == pytest.approx(expected, abs=1e-4)


def test_crossings_are_expected_numbers_of_arcs():
    lengths = np.int32([3, 6])
    scores, marks = random_scores(lengths), np.uint8([0, 0, 0, 0, 0, 1, 0, 0, 0])
    shares = np.exp(scores[9:]).reshape(6, 6) * (1 - marks[3:])
    spans = [(first, last) for first in range(6) for last in range(first, 6)]
    found = ArcScores(scores, lengths).crossings(np.int32(spans) + 3, marks)
    for (first, last), (leaving, entering) in zip(spans, found.T, strict=True):
        inside = (np.arange(6) >= first) & (np.arange(6) <= last)
        roots = shares.diagonal()[inside].sum()
        assert leaving == pytest.approx(shares[~inside][:, inside].sum() + roots, abs=0.02)
        assert entering == pytest.approx(shares[inside][:, ~inside].sum(), abs=0.02)


def test_words_of_different_sentences_have_no_arc():
    arcs = ArcScores(random_scores(np.int32([2, 2])), np.int32([2, 2]))
    assert set(arcs.rivals(2)) <= {3}
    with pytest.raises(IndexError):
        arcs.place(1, 2)
