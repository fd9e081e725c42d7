"""The mathematics of EM, against slow references."""

import math
import random
from collections import Counter
from itertools import islice, pairwise

import numpy as np
import pytest
from conftest import FIXTURES
from random_grammars import TAGS, all_derivations, compile_rules, random_rules

from spacy_supertag import read_trees
from spacy_supertag.files import model_files
from spacy_supertag.pcfg import em
from spacy_supertag.pcfg.estimators import Estimator, smoothed_by_tags
from spacy_supertag.pcfg.forests import Forests, tagged
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.lifts import Lifts
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.pcfg.sparse import Sums, Table
from spacy_supertag.pcfg.word_counts import WordCounts
from spacy_supertag.treebank.annotation import annotate

TEXT = [
    *[f"The {what} glorped to the lake in May ." for what in ("geese", "boat", "tide")] * 3,
    *["They snarfed to leave .", "She snarfed to go ."] * 3,
    "Glorped they want to leave .",
    "She put the zorble on my desk .",
]
ESTIMATORS = [
    Estimator(),
    Estimator(treebank_weight=1, fixed_from=2),
    Estimator("interpolated"),
    Estimator("interpolated", lambdas=[0.5], lambda_bounds=[]),
    Estimator("tags"),
]


@pytest.fixture(scope="module")
def pcfg():
    trees = list(read_trees(FIXTURES))
    once, repeated = (
        Pcfg.from_derivations([annotate(t) for t in trees] * n, [t.words() for t in trees] * n)
        for n in (1, 20)
    )
    # So few trees need repeating for the grammar to hold to them, but their words must stay rare.
    return Pcfg(repeated.grammar, once.lexicon, repeated.neighbours)


def forests_of(pcfg, sentences, exact=True):
    lengths = np.array(list(map(len, sentences)), np.int32)
    found = pcfg.forests([word for words in sentences for word in words], lengths, exact=exact)
    return Forests.gather(pcfg.lexicon, zip(sentences, found, strict=True))


@pytest.fixture(scope="module")
def text(pcfg):
    sentences = [line.split() for line in TEXT]
    return [forests_of(pcfg, sentences[:7]), forests_of(pcfg, sentences[7:])]


def run(lexicon, text, estimator, count=3, **options):
    return list(islice(em.rounds(lexicon, text, estimator, min_count=2, **options), count))


def matrix(lexicon):
    """p(row | symbol), whole."""
    cells = np.indices((len(lexicon), len(lexicon.symbols)), np.int32)
    return lexicon.probabilities(*cells.reshape(2, -1)).reshape(cells.shape[1:])


def dense(table, width):
    cells = np.zeros((table.height, width))
    cells[table.rows, table.columns] = table.values
    return cells


def dense_masses(treebank, masses):
    spread = dense(masses.spread, treebank.by_signature.shape[1])
    spread += masses.novelty[:, None] * treebank.by_signature[masses.signatures]
    return dense(masses.own, len(treebank.groups)) + treebank.shares * spread[:, treebank.groups]


@pytest.mark.parametrize("best_only", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_each_rounds_counts_equal_those_of_enumeration(seed, best_only):
    rng = random.Random(seed)
    rules = random_rules(rng)
    grammar = compile_rules(rules)
    seen = [[(rng.choice("uvw"), tag) for tag in TAGS] for _ in range(4)]
    lexicon = Lexicon(TAGS, WordCounts.from_sentences(TAGS, seen))
    neighbours = {"cells": np.empty((3, 0), np.int32), "counts": np.empty(0, np.int32)}
    sentences = [rng.choices("uvwxyz", k=rng.randint(1, 3)) for _ in range(12)]
    text = [forests_of(Pcfg(grammar, lexicon, neighbours), sentences)]
    assert text[0].size

    before = lexicon
    for done in run(lexicon, text, Estimator(fixed_from=99), best_only=best_only):
        after, chances = lexicon.with_evidence(done.evidence), matrix(before)
        expected, log_likelihood = np.zeros((len(after), len(TAGS))), 0.0
        is_tied = False
        for words in sentences:
            lattice = [dict(zip(TAGS, chances[before.row(w, False)], strict=True)) for w in words]
            found = sorted(all_derivations(rules, lattice), key=lambda pair: -pair[0])
            if best_only and found:
                is_tied |= any(p > found[0][0] * 0.9999 for p, _ in found[1:])
                found = found[:1]
            total = sum(chance for chance, _ in found)
            log_likelihood += math.log(total) if found else 0
            for chance, derivation in found:
                tags = [TAGS.index(rule.parent) for rule in derivation if not rule.children]
                np.add.at(expected, ([after.row(w, False) for w in words], tags), chance / total)
        counts = dense(done.evidence.counts, len(TAGS))
        if is_tied:  # equally good derivations may tag the words differently
            counts, expected = counts.sum(axis=1), expected.sum(axis=1)
        assert counts == pytest.approx(expected, abs=1e-4)
        if not best_only:
            assert done.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)
        before = after


@pytest.mark.parametrize("estimator", ESTIMATORS[:2])
def test_the_objective_never_falls(pcfg, text, estimator):
    """It is a times the text's log-likelihood, plus b times the smoothed treebank's."""
    done, treebank = run(pcfg.lexicon, text, estimator, 12), pcfg.lexicon.treebank
    a, b = estimator.text_weight, estimator.treebank_weight
    seen = dense_masses(treebank, smoothed_by_tags(treebank, done[0].evidence, a / b))
    objective = []
    for earlier, later in pairwise(done):
        chances = matrix(pcfg.lexicon.with_evidence(earlier.evidence))
        objective.append(a * later.log_likelihood + b * seen[seen > 0] @ np.log(chances[seen > 0]))
    assert np.diff(objective).min() > -1e-4  # counts are stored in single precision
    assert objective[-1] > objective[0] + 1e-2


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_every_distribution_sums_to_one(pcfg, text, estimator):
    evidence = run(pcfg.lexicon, text, estimator)[-1].evidence
    for lexicon in map(pcfg.lexicon.with_evidence, (None, evidence, em.compact(evidence))):
        assert matrix(lexicon).sum(axis=0) == pytest.approx(1, abs=1e-5)
        for word in ("glorped", "the", "never-met"):
            assert sum(lexicon.frames(word).values()) == pytest.approx(1)


def test_fixed_words_do_not_move_and_free_ones_do(pcfg, text):
    start = pcfg.lexicon
    before = matrix(start)
    after = matrix(start.with_evidence(run(start, text, Estimator(fixed_from=3))[-1].evidence))
    is_fixed = start.treebank.frequencies >= 3
    moved = (before != after[: len(start)]).any(axis=1)[: len(is_fixed)]
    assert is_fixed.any()
    assert (moved == ~is_fixed).all()


def test_interpolation_follows_the_papers_equations(pcfg, text):
    estimator = Estimator("interpolated", lambdas=[0.5, 0.1], lambda_bounds=[1])
    start, treebank = pcfg.lexicon, pcfg.lexicon.treebank
    evidence = run(start, text, estimator)[-1].evidence
    counts = dense(evidence.counts, len(start.symbols))
    rescaled = counts * start.occurrences / counts.sum(axis=0).clip(min=1e-300)
    seen = dense_masses(treebank, treebank.masses._replace(novelty=0 * treebank.masses.novelty))
    in_group = (seen @ (treebank.groups[:, None] == treebank.groups)).round()
    lambdas = np.where(np.pad(in_group, ((0, len(evidence.words)), (0, 0))) <= 1, 0.5, 0.1)
    smoothed = smoothed_by_tags(treebank, evidence, 1)
    guessed = dense_masses(treebank, smoothed._replace(own=Table.empty(len(counts))))
    guessed -= dense(smoothed.spread, treebank.by_signature.shape[1])[:, treebank.groups] * (
        treebank.shares
    )
    mixed = (1 - lambdas) * (dense_masses(treebank, smoothed) - guessed) + lambdas * rescaled
    mixed += 0.5 * guessed  # parts of speech that a word was never seen with
    assert matrix(start.with_evidence(evidence)) == pytest.approx(mixed / mixed.sum(0), abs=1e-5)


def test_new_verbs_get_their_frames_only_from_em(pcfg, text):
    def best(estimator, word):
        lexicon = pcfg.lexicon.with_evidence(run(pcfg.lexicon, text * 8, estimator)[-1].evidence)
        return next(tag for tag in lexicon.frames(word) if tag.startswith("VB")).partition(".")[2]

    assert (best(Estimator(), "glorped"), best(Estimator(), "snarfed")) == ("d", "s.e.to")
    assert best(Estimator("tags"), "glorped") != "d"


def test_only_words_that_recur_get_an_entry(pcfg, text):
    words = run(pcfg.lexicon, text, Estimator(), 1)[0].evidence.words
    assert {"glorped", "snarfed"} <= set(words)
    assert not {"Glorped", "zorble", "report"} & set(words)


def test_a_second_text_adds_to_the_first(pcfg, text):
    first = run(pcfg.lexicon, text[:1], Estimator())[-1].evidence
    learned = Pcfg(pcfg.grammar, pcfg.lexicon.with_evidence(first), pcfg.neighbours)
    more = [forests_of(learned, [line.split() for line in TEXT[9:15]])]
    both = pcfg.lexicon.with_evidence(run(learned.lexicon, more, Estimator())[-1].evidence)
    sums = both.evidence.counts.row_sums()
    assert [sums[both.row(w, False)] for w in ("glorped", "snarfed")] == pytest.approx([7, 6])


def test_resuming_gives_the_same_round(pcfg, text):
    done = run(pcfg.lexicon, text, Estimator())
    again = run(pcfg.lexicon, text, Estimator(), 1, after=done[1])[0]
    assert again[:2] == done[2][:2]
    assert np.array_equal(again.evidence.counts.values, done[2].evidence.counts.values)


def test_pruned_and_saved_forests_count_nearly_the_same(pcfg):
    sentences = [line.split() for line in TEXT[:15]]
    pruned = forests_of(pcfg, sentences, exact=False)
    saved = Forests.from_state(model_files.unpack(model_files.pack(pruned.to_state()), "shard"))
    exact = forests_of(pcfg, sentences)
    assert len(saved.edges) < len(exact.edges)
    ours, theirs = (run(pcfg.lexicon, [f], Estimator())[-1].evidence for f in (saved, exact))
    width = len(pcfg.lexicon.symbols)
    assert dense(ours.counts, width) == pytest.approx(dense(theirs.counts, width), abs=0.1)


def test_the_lattice_has_the_lexicons_probabilities(pcfg, text):
    lexicon = pcfg.lexicon.with_evidence(run(pcfg.lexicon, text, Estimator())[-1].evidence)
    offsets, symbols, weights = lexicon.lattice(np.arange(len(lexicon), dtype=np.int32))
    found = dense(Table(offsets, symbols, weights), len(lexicon.symbols))
    assert found == pytest.approx(matrix(lexicon))


def test_harvested_counts_are_the_supertaggers_scores(pcfg):
    lexicon, words = pcfg.lexicon, ["glorped", "glorped", "glorped"]
    names = [["VBD.n", "NN"], ["VBD.n-p", "VBD.n"], ["NN", "VBD.n"]]
    supertags = np.array([[lexicon.supertags[name] for name in row] for row in names], np.int32)
    scores = np.array([[0.75, 0.25], [0.5, 0.5], [0.875, 0.125]], np.float32)
    forests = tagged(lexicon, words, np.array([2, 1], np.int32), supertags, scores)
    text = [Forests.gather(lexicon, zip([words[:2], words[2:]], forests, strict=True))]
    counts = run(lexicon, text, Estimator(), 1)[0].evidence.counts.pooled(lexicon.supertag_of)
    found = dict(zip(np.array(list(lexicon.supertags))[counts.columns], counts.values, strict=True))
    assert found == pytest.approx({"VBD.n": 1.375, "NN": 1.125, "VBD.n-p": 0.5})


def test_lifts_favour_what_was_learned_and_leave_other_words(pcfg, text):
    lexicon = pcfg.lexicon.with_evidence(run(pcfg.lexicon, text, Estimator())[-1].evidence)
    labels = ["VBD.d", "unknown to the grammar", next(iter(lexicon.frames("snarfed")))]
    scores = np.full((3, 3), 1 / 3, np.float32)
    Lifts.from_lexicon(lexicon, labels).apply(scores, ["snarfed", "never-met", "glorped"])
    assert scores.sum(axis=1) == pytest.approx(1)
    assert (scores[0].argmax(), scores[2].argmax()) == (2, 0)
    assert scores[1] == pytest.approx(1 / 3)


def test_sums_merge_as_they_go(monkeypatch):
    monkeypatch.setattr("spacy_supertag.pcfg.sparse._FEWEST_TO_MERGE", 10)
    generator, sums, expected = np.random.default_rng(0), Sums(), Counter()
    for _ in range(200):
        rows, columns = generator.integers(0, 4, (2, 7))
        sums.add(rows, columns, np.ones(7))
        expected.update(zip(rows, columns, strict=True))
        assert sum(map(len, sums._keys)) <= 2 * 16
    assert dict(np.ndenumerate(dense(sums.table(4), 4))) == expected


def test_evidence_survives_saving(pcfg, text):
    evidence = run(pcfg.lexicon, text, ESTIMATORS[2])[-1].evidence
    lexicon = pcfg.lexicon.with_evidence(evidence)
    state = model_files.unpack(model_files.pack(lexicon.to_state()), "lexicon")
    assert np.array_equal(matrix(Lexicon.from_state(lexicon.symbols, state)), matrix(lexicon))
