import math
import random
from collections import Counter

import numpy as np
import pytest
from random_grammars import PHRASES, TAGS, all_derivations, as_lattice, compile_rules, random_rules

from spacy_supertag.pcfg.decoder import Decoder, Search
from spacy_supertag.pcfg.span_labels import chains, labelled_spans
from spacy_supertag.treebank.symbols import START, Rule


class Case:
    """A random grammar and a sentence that it can parse, with or without outside scores."""

    def __init__(self, seed, guided):
        rng = random.Random(seed)
        self.derivations = []
        while not 3 <= len(self.derivations) <= 4000:
            rules = random_rules(rng)
            length = rng.randint(1, 4)
            words = [
                {tag: rng.uniform(0.1, 1) for tag in rng.sample(TAGS, rng.randint(1, 2))}
                for _ in range(length)
            ]
            self.derivations = all_derivations(rules, words)
        self.grammar = compile_rules(rules)
        self.words, self.spans, columns = as_lattice(self.grammar, words), None, None
        if guided:
            columns = self.add_outside_scores(np.random.default_rng(seed), length)
        self.decoder = Decoder(self.grammar, Search(), columns)
        self.total = sum(p for p, _ in self.derivations)

    def add_outside_scores(self, rng, length):
        every = [(a, a + size) for size in range(length) for a in range(length - size)]
        needed = {span[:2] for span in labelled_spans(self.derivations[0][1])}
        bounds = [span for span in every if span in needed or rng.random() < 0.6]
        scores = rng.standard_normal(len(bounds), np.float32)
        labels = rng.random((len(bounds), 6), np.float32)
        columns = rng.integers(6, size=(len(self.grammar.labels), 3), dtype=np.int32)
        self.spans = np.array(bounds, np.int32), scores, labels

        def factor(first, last, label):
            if (first, last) not in bounds:
                return 0
            row = bounds.index((first, last))
            chosen = labels[row, columns[self.grammar.labels.index(label)]]
            return math.exp(scores[row]) * math.prod(chosen.tolist())

        weighed = [
            (p * math.prod(factor(*span) for span in labelled_spans(rules)), rules)
            for p, rules in self.derivations
        ]
        self.derivations = [(p, rules) for p, rules in weighed if p]
        return columns


@pytest.fixture(scope="module", params=range(40))
def case(request):
    return Case(request.param, guided=request.param % 2)


def viterbi(decoder, words, spans=None):
    """The rules of the best derivation, or None."""
    lengths, grammar = np.int32([len(words[0]) - 1]), decoder.grammar
    offsets = np.int32([0, len(spans[0]) if spans else 0])
    choices = np.empty((2 * lengths[0] - 1, 2), np.int32)
    if decoder.chart.best_of_each(words, spans, lengths, offsets, np.uint8([1]), choices):
        return None
    return tuple(
        rule
        for chain, binary in choices.tolist()
        for rule in grammar.chain_rules(chain) + ([grammar.rule(binary)] if binary >= 0 else [])
    )


def test_the_best_derivation(case):
    by_rules = {tuple(rules): p for p, rules in case.derivations}
    found = viterbi(case.decoder, case.words, case.spans)
    assert by_rules[found] == pytest.approx(max(by_rules.values()), rel=1e-5)


def test_total_and_expected_counts(case):
    decoder = case.decoder
    binary_counts, chain_counts = (
        np.zeros(len(decoder.binary_ids)),
        np.zeros(len(decoder.chain_ids)),
    )
    total, _ = decoder.chart.inside_outside(case.words, case.spans, binary_counts, chain_counts)
    assert total == pytest.approx(math.log(case.total), abs=1e-5)

    found, expected = Counter(), Counter()
    for rule, count in zip(decoder.binary_ids, binary_counts, strict=True):
        found[case.grammar.rule(rule)] += count
    for chain, count in zip(decoder.chain_ids, chain_counts, strict=True):
        for rule in case.grammar.chain_rules(chain):
            found[rule] += count
    for p, rules in case.derivations:
        for rule in rules:
            expected[rule] += p / case.total
    assert dict(+found) == pytest.approx(dict(expected), rel=1e-5)


def test_posteriors(case):
    _, of_words = case.decoder.chart.inside_outside(case.words, case.spans)
    expected = Counter()
    for p, rules in case.derivations:
        for span, (unaries, rule) in zip(labelled_spans(rules)[::-1], chains(rules), strict=True):
            for is_top, symbol in enumerate([rule.parent, (*unaries, rule)[0].parent]):
                expected[(*span[:2], case.grammar.symbols.index(symbol), is_top)] += p / case.total
    rows, values = case.decoder.chart.posteriors()
    assert dict(zip(map(tuple, rows.tolist()), values, strict=True)) == pytest.approx(
        dict(expected), rel=1e-5
    )
    offsets, symbols, _ = case.words
    places = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    assert of_words.tolist() == pytest.approx(
        [expected[i, i, symbol, 0] for i, symbol in zip(places, symbols, strict=True)], rel=1e-5
    )


def test_a_beam_only_ever_removes_derivations(case):
    totals = [
        Decoder(case.grammar, Search(beam=beam)).chart.inside_outside(case.words)[0]
        for beam in (0, 1e-30, 0.5)
    ]
    assert totals[0] == pytest.approx(totals[1])
    assert totals[2] <= totals[0] + 1e-9


@pytest.fixture
def doubling():
    x = PHRASES[0]
    return compile_rules({Rule(START, (x,)): 1, Rule(x, (x, x)): 0.25, Rule(x, (TAGS[0],)): 0.75})


def test_no_underflow_on_a_long_sentence(doubling):
    n, weight = 250, 1e-40
    words = as_lattice(doubling, [{TAGS[0]: weight}] * n)
    chart = Decoder(doubling, Search()).chart
    one_tree = n * math.log(0.75 * weight) + (n - 1) * math.log(0.25)
    trees = math.comb(2 * (n - 1), n - 1) // n
    total, posteriors = chart.inside_outside(words)
    assert total == pytest.approx(one_tree + math.log(trees))
    assert posteriors == pytest.approx(np.ones(n))
    assert len(viterbi(Decoder(doubling, Search()), words)) == 3 * n


def test_a_narrow_beam_prunes():
    x, y, _ = PHRASES
    a = TAGS[0]
    rules = {
        Rule(START, (x, x)): 0.5,
        Rule(START, (y, y)): 0.5,
        Rule(x, (a,)): 1,
        Rule(y, (a,)): 0.01,
    }
    grammar = compile_rules(rules)
    words = as_lattice(grammar, [{a: 1.0}] * 2)
    for beam, total in (0.001, 0.5 + 0.5 * 0.01**2), (0.1, 0.5):
        found, _ = Decoder(grammar, Search(beam=beam)).chart.inside_outside(words)
        assert math.exp(found) == pytest.approx(total)


def test_no_parse(doubling):
    chart = Decoder(doubling, Search()).chart
    for words in ([{TAGS[1]: 1.0}], [{TAGS[0]: 1.0}, {}]):
        assert viterbi(Decoder(doubling, Search()), as_lattice(doubling, words)) is None
        total, posteriors = chart.inside_outside(as_lattice(doubling, words))
        assert total == -math.inf
        assert not posteriors.any()


def test_bad_arrays_are_errors(doubling):
    chart = Decoder(doubling, Search()).chart
    offsets, symbols, weights = as_lattice(doubling, [{TAGS[0]: 1.0}] * 2)
    with pytest.raises(ValueError, match="out of range"):
        chart.inside_outside((offsets, symbols + 99, weights))
    with pytest.raises(ValueError, match="out of range"):
        chart.inside_outside((offsets + 1, symbols, weights))
    spans = np.array([[0, 2]], np.int32), np.zeros(1, np.float32), None
    with pytest.raises(ValueError, match="lie in the sentence"):
        chart.inside_outside((offsets, symbols, weights), spans)
