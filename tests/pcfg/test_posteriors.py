"""The k best trees and the brackets' posteriors, against an enumeration of all derivations."""

import random
from collections import Counter

import numpy as np
import pytest
from random_grammars import PHRASES, TAGS, all_derivations, as_lattice, compile_rules, random_rules

from spacy_supertag.pcfg.decoder import Decoder, Search, without_indices
from spacy_supertag.pcfg.posteriors import Posteriors
from spacy_supertag.pcfg.restoring import Restorer
from spacy_supertag.treebank.restoring import prepare, restore
from spacy_supertag.treebank.symbols import Rule
from spacy_supertag.treebank.tree import word_spans


def with_twins(rules):
    """A second symbol that prints as `Z` does, so that a tree has several derivations."""
    twin = {PHRASES[1]: PHRASES[2]._replace(features=("twin",))}
    return {
        Rule(twin.get(parent, parent), tuple(twin.get(one, one) for one in children)): share
        for (parent, children), share in rules.items()
    }


@pytest.fixture(scope="module", params=range(10))
def case(request):
    rng, derivations = random.Random(request.param), []
    while not 10 <= len(derivations) <= 600:
        rules = with_twins(random_rules(rng))
        words = [{tag: rng.uniform(0.1, 1) for tag in TAGS} for _ in range(rng.randint(1, 4))]
        derivations = all_derivations(rules, words)
    texts, total = ["w"] * len(words), sum(p for p, _ in derivations)
    trees = [(p / total, restore(list(map(prepare, own)), texts)) for p, own in derivations]
    decoder = Decoder(compile_rules(rules), Search())
    _, edges, shares = decoder.chart.likely_edges(as_lattice(decoder.grammar, words))
    return Posteriors(decoder, edges, shares), Restorer(decoder.grammar), texts, trees


def skeleton(tree):
    return without_indices(str(tree)).removeprefix("(TOP ").rstrip(")")


def best_trees(case, k):
    posteriors, restorer, texts, _ = case
    return [
        (skeleton(restorer.trees(choices, texts, np.int32([len(texts)])).tree(0)), share)
        for share, choices in posteriors.best_trees(k)
    ]


def summed(case):
    shares = Counter()
    for share, tree in case[3]:
        shares[skeleton(tree)] += share
    return shares


def test_a_large_k_gives_every_tree_once_with_the_sum_of_its_derivations(case):
    found, expected = best_trees(case, 10**6), summed(case)
    assert dict(found) == pytest.approx(dict(expected))
    assert [share for _, share in found] == pytest.approx(sorted(expected.values(), reverse=True))


def test_a_small_k_gives_the_best(case):
    expected = [share for _, share in summed(case).most_common(3)]
    found = best_trees(case, 16)
    assert [share for _, share in found[:3]] == pytest.approx(expected)
    assert len(found) == min(16, len(summed(case)))


def test_brackets_and_tags(case):
    brackets, tags = Counter(), Counter()
    for share, tree in case[3]:
        own = {(a, b, node.label) for node, a, b in word_spans(tree) if node.children and a < b}
        brackets.update(dict.fromkeys(own, share))
        tags.update(dict.fromkeys(enumerate(leaf.label for leaf in tree.leaves()), share))
    assert case[0].brackets() == pytest.approx(dict(brackets))
    assert case[0].tags() == pytest.approx(dict(tags))
