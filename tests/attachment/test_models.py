"""The parts of the PP resolver, against enumeration and small cases."""

from collections import Counter, defaultdict
from itertools import product
from math import prod

import numpy as np
import pytest
from spacy.tokens import Doc
from spacy.vocab import Vocab
from spacy_supertag.components.adapters.parses import read_parses

from spacy_supertag import Tree
from spacy_supertag.attachment import generative
from spacy_supertag.attachment.derivations import derivations, violations
from spacy_supertag.attachment.discriminative import train_perceptron
from spacy_supertag.attachment.lexical import Lexical, groups_of, learn_from_text
from spacy_supertag.attachment.pool import Options, fit_weights
from spacy_supertag.attachment.problems import Solved, solved_problems
from spacy_supertag.attachment.repair import ArcMoves, TreeMoves
from spacy_supertag.attachment.terms import Terms, entity_classes, reduced
from spacy_supertag.corpus.treebanks import gold_doc, read_clean_trees
from spacy_supertag.doc.batch import Batch
from spacy_supertag.evaluation.attachments import Outcome, calibration_error
from spacy_supertag.training.attachment.resolver import gold_problems

SALAD = (
    "(S (NP-SBJ (NP (NNS Men)) (PP (IN in) (NP (NNS hats)))) (VP (VBD ate) (PRT (RP up)) "
    "(NP (DT a) (NN salad)) (PP (IN with) (NP (NP (NNS forks)) (PP (IN of) (NP (NN tin)))))))"
)
WORDS = Tree.from_string(SALAD).words()
TAGS = [leaf.label for leaf in Tree.from_string(SALAD).leaves()]
UNIVERSAL = "3 nsubj,2 case,0 nmod,3 ROOT,3 compound:prt,6 det,3 obj,8 case,3 obl,10 case,8 nmod"
SPACYS = "3 nsubj,0 prep,1 pobj,3 ROOT,3 prt,6 det,3 dobj,3 prep,7 pobj,8 prep,9 pobj"


def with_arcs(arcs, words=WORDS, tags=TAGS):
    heads, deps = zip(*(arc.split() for arc in arcs.split(",")), strict=True)
    return Doc(Vocab(), words, tags=tags, heads=list(map(int, heads)), deps=list(deps))


def with_tree(text):
    return gold_doc(Vocab(), [Tree.from_string(text)])


@pytest.mark.parametrize("doc", [with_tree(SALAD), with_arcs(UNIVERSAL), with_arcs(SPACYS)])
def test_every_scheme_gives_the_same_problems(doc):
    assert gold_problems([doc]) == [
        Solved(("", "NMen", "Pin", "Nhats"), (1,), (1,)),
        Solved(("Vate up", "Nsalad", "Pwith", "Nforks", "Pof", "Ntin"), (0, 2), (7, 9)),
    ]


@pytest.mark.parametrize(
    "arcs",
    [
        "4 nsubj,4 cop,4 case,4 case,4 ROOT,7 cc,7 case,4 conj",
        "1 nsubj,1 ROOT,1 prep,2 prep,3 pobj,2 cc,2 conj,6 pobj",
    ],
)
def test_copulas_two_prepositions_and_coordination(arcs):
    words = ["We", "are", "out", "of", "town", "and", "on", "leave"]
    doc = with_arcs(arcs, words, ["PRP", "VBP", "IN", "IN", "NN", "CC", "IN", "NN"])
    phrases = read_parses(Batch([doc]), {}).arcs.phrases
    assert [phrase[:4] for phrase in phrases] == [(2, 3, 4, 1), (6, 6, 7, 1)]


def test_a_long_chain_comes_in_pieces_that_keep_the_verb():
    text = f"(S (VP (VB Go) {' '.join(['(PP (IN to) (NP (NN town)))'] * 203)}))"
    solved = gold_problems([with_tree(text)])
    assert [one.sites for one in solved] == [(0,) * 5] * 40 + [(0,) * 3]


def test_reduction():
    groups = [
        "Veat Vate VEaten Veating Veats",
        "Vstop Vstopped Vstopping",
        "Vuse Vused Vusing Vuses",
        "Vtry Vtried Vtries Vtrying",
        "Vneed Vneeded",
        "Vpass Vpassed Vpasses",
        "Ncity NCities",
        "Nbox Nboxes",
        "Nman Nmen",
        "Nuse",
        "N1999 N87",
        "N3 N1,200.5",
    ]
    forms = [set(map(reduced, group.split())) for group in groups]
    assert [len(one) for one in forms] == [1] * len(groups)
    assert len(set.union(*forms)) == len(groups)


def test_entities_stand_for_their_classes():
    doc = with_tree(SALAD)
    doc.set_ents([doc.char_span(0, 3, "PERSON"), doc.char_span(7, 11, "GPE")])
    assert gold_problems([doc], ["Eperson"])[0].problem == ("", "Eperson", "Pin", "Nhats")
    assert entity_classes(Batch([doc]).entities(), ["Eperson", "Eplace"]) == {
        0: "Eperson",
        2: "Eplace",
    }


@pytest.mark.parametrize("size", range(6))
def test_derivations_are_the_attachments_that_do_not_cross(size):
    def crosses(sites):
        return any(sites[i] < sites[j] < i + 2 for j in range(size) for i in range(j))

    every = product(*(range(phrase + 2) for phrase in range(size)))
    assert list(derivations(size).numbers) == [sites for sites in every if not crosses(sites)]


def admissible(problem):
    size, broken = len(problem) // 2 - 1, violations(Terms({}).rows([problem]))[0]
    return [sites for sites, n in zip(derivations(size).numbers, broken, strict=True) if not n]


def test_the_papers_two_rules():
    assert admissible(("Vsaw", "Nher", "Pin", "Ntown", "Pof", "Ntin")) == [(0, 2)]
    assert admissible(("Vrid", "Nit", "Pof", "Nfleas")) == [(0,)]
    assert admissible(("", "Nit", "Pin", "Ntown")) == [(1,)]


def naive_events(problem, sites, collective):
    heads = [problem[0], *problem[1::2]]
    for site, head in enumerate(heads):
        own = sorted(problem[2 + 2 * j] for j, chosen in enumerate(sites) if chosen == site)
        if head and collective:
            yield head, (*own, *["object"] * (site == 0 and bool(problem[1])))
        elif head:
            yield from ((head, (preposition,)) for preposition in own)
            yield head, ()


@pytest.mark.parametrize("collective", [True, False])
def test_em_against_dictionaries(monkeypatch, collective):
    monkeypatch.setattr(generative, "_GENERIC_WEIGHT", 2.0)
    monkeypatch.setattr(generative.Generative, "of", lambda *given: given[:2])
    generator, raw = np.random.default_rng(0), Counter()
    for _ in range(60):
        terms = [generator.choice(["Va", "Vb", ""]), generator.choice(["Nc", "Nd", "Nit"])]
        for _ in range(generator.integers(4)):
            terms += [generator.choice(["Pof", "Pin", "Pby"]), generator.choice(["Nc", "Nd"])]
        raw[tuple(map(str, terms))] += 1

    def probability(head, event):
        generic = (counts[head[0], event] + 0.01) / (counts[head[0]] + 1)
        return (counts[head, event] + 2 * generic) / (counts[head] + 2)

    counts = None
    for keys, found in learn_from_text(raw, Terms({}), None, collective, 3):
        new = defaultdict(float)
        for problem, times in raw.items():
            each = [list(naive_events(problem, sites, collective)) for sites in admissible(problem)]
            odds = [prod(probability(*e) for e in own) if counts else 1 for own in each]
            for own, weight in zip(each, odds, strict=True):
                for head, event in own:
                    for key in ((head, event), head, (head[0], event), head[0]):
                        new[key] += times * weight / sum(odds)
        counts = new
        for problem in raw:
            places = np.searchsorted(keys, generative._keys(Terms({}).rows([problem]), collective))
            used = generative._shape(len(problem) // 2 - 1, collective).used
            scores = generative._log_probabilities(found[places], used)[0]
            numbers, own = derivations(len(problem) // 2 - 1).numbers, admissible(problem)
            ours = [scores[numbers[sites]] for sites in own]
            events = (naive_events(problem, sites, collective) for sites in own)
            theirs = [np.log(prod(probability(*e) for e in one)) for one in events]
            assert np.subtract(ours, ours[0]) == pytest.approx(np.subtract(theirs, theirs[0]))


def test_unambiguous_text_settles_ambiguous_cases():
    raw = Counter({("Veat", "Nit", "Pwith", "Nfork"): 300, ("", "Npizza", "Pfrom", "NRome"): 300})
    raw |= {("Veat", "Npizza"): 300}
    terms = Terms({})
    *_, model = learn_from_text(raw, terms, None, True, 2)
    problems = [("Vate", "Npizzas", word, "Nx") for word in ("Pwith", "Pfrom")]
    marginals = Lexical(None, model).marginals(terms.rows(problems))
    assert marginals[0, 0] > 0.9 < marginals[1, 1]


def test_only_the_second_order_sees_the_object():
    cases = {"Nfork": 0, "Nolives": 1}
    solved = [Solved(("Vate", "Npizza", "Pwith", word), (site,)) for word, site in cases.items()]
    groups = groups_of(solved * 40, Terms({}))
    for features, count in (("first", 1), ("second", 2)):
        model = Lexical(train_perceptron(features, groups, groups), None)
        assert (model.marginals(groups[0].rows[:2]).argmax(axis=1) == [0, 1]).sum() == count


def test_the_pool_recovers_its_weights_and_is_calibrated():
    generator, weights = np.random.default_rng(0), np.array([2.0, -0.5, 0.0])
    options = Options(generator.normal(size=(30000, 3)), np.repeat(np.arange(10000, dtype="i"), 3))
    noisy = (options.scores @ weights + generator.gumbel(size=30000)).reshape(-1, 3)
    right = (noisy == noisy.max(axis=1, keepdims=True)).ravel()
    found = fit_weights(options, right, np.ones(3))
    assert found == pytest.approx(weights, abs=0.08)
    errors = [
        calibration_error(list(map(Outcome, right, options.probabilities(own))))
        for own in (found, 3 * found)
    ]
    assert errors[0] < 0.01 < 0.05 < errors[1]


LOW = (
    "(S (VP (VBD put) (NP-1 (NP (DT a) (NN cup)) (PP (IN on) (NP (NN ice)))) (NP-TMP (NN today))))"
)
HIGH = (
    "(S (VP (VBD put) (NP-1 (DT a) (NN cup)) (PP-CLR (IN on) (NP (NN ice))) (NP-TMP (NN today))))"
)


def moved_in_tree(text, preposition, head, likelihoods):
    moves = TreeMoves(Tree.from_string(text))
    return moves.tree if moves.move(preposition, head, likelihoods) else None


def test_a_pp_moves_up_and_down():
    assert str(moved_in_tree(LOW, 3, 0, {"VBD.n-p": 0.6, "VBD.n": 0.4})) == HIGH
    assert str(moved_in_tree(LOW, 3, 0, {"VBD.n": 1.0})) == HIGH.replace("-CLR", "")
    assert str(moved_in_tree(HIGH, 3, 2, {})) == LOW


def test_moves_that_would_break_a_tree_are_refused():
    followed = LOW.replace("(NN ice)))", "(NN ice))) (PP (IN of) (NP (NN tin)))")
    assert moved_in_tree(followed, 3, 0, {}) is None
    assert moved_in_tree(HIGH.replace("PP-CLR", "PP-2"), 3, 2, {}) is None
    assert moved_in_tree(HIGH, 3, 5, {}) is None
    assert moved_in_tree(HIGH, 3, 0, {}) is None


def test_any_move_keeps_the_words_and_gives_the_new_head(corpora):
    moves = 0
    for tree in list(read_clean_trees([corpora / "masc" / "dev"]))[::8]:
        parses = read_parses(Batch([gold_doc(Vocab(), [tree])]), {})
        for phrase, head in product(parses.trees.phrases, range(len(tree.words()))):
            if moved := moved_in_tree(str(tree), phrase.last, head, {}):
                moves += 1
                assert Tree.from_string(str(moved)).words() == tree.words()
                after = read_parses(Batch([gold_doc(Vocab(), [moved])]), {}).trees
                found = after.by_preposition()[phrase.last].head
                assert head in after.extents.get(found, [found]), (tree, moved)
    assert moves > 300


def test_an_arc_may_not_cross_or_close_a_cycle():
    def can_move(word, head):
        return ArcMoves([0, 0, 1, 1, 4]).move(word, head)

    assert can_move(3, 0)
    assert not can_move(2, 0)
    assert not can_move(1, 2)
    assert not can_move(3, 4)


def test_raw_problems_include_heads_without_pps():
    words, _, arcs = read_parses(
        Batch([with_arcs("1 nsubj,1 ROOT,1 obj", *[["a", "b", "c"], ["NN", "VB", "NN"]])]), {}
    )
    assert [one.problem for one in solved_problems(arcs, words)] == [("", "Na"), ("Vb", "Nc")]


def test_a_long_sentence_is_repaired_a_piece_at_a_time():
    moves = TreeMoves(Tree.from_string(f"(S {LOW * 200})"))
    size = len(Tree.from_string(LOW).words())
    assert moves.move(150 * size + 3, 150 * size, {"VBD.n-p": 1.0})
    assert not moves.move(9 * size + 3, 8 * size, {})
    assert [i for i, piece in enumerate(moves.tree.children) if str(piece) == HIGH] == [150]
