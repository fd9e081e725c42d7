import pickle
from itertools import product
from math import exp, inf, log

import numpy as np
import pytest

from spacy_supertag import Tree
from spacy_supertag.corpus.treebanks import read_clean_trees
from spacy_supertag.ltag import models
from spacy_supertag.ltag._trigrams import Trigrams
from spacy_supertag.ltag.derivations import NO_WORD, Step, compose, extract
from spacy_supertag.ltag.elementary import LEFT, RIGHT, elementary
from spacy_supertag.ltag.lexicon import Dictionary
from spacy_supertag.treebank.tree import bare
from spacy_supertag.util.arrays import offsets_of


def taught(kind, trees, dictionary=None):
    model = kind(dictionary)
    model.learn(map(models.example_of, trees))
    return model


def test_arguments_substitute_and_adjuncts_adjoin():
    tree = Tree.from_string(
        "(S (NP-SBJ (PRP We)) (VP (VBD ate) (NP (NN rice)) (PP-TMP (IN at) (NP (NN noon)))))"
    )
    steps = extract(tree)
    assert [step.tree for step in steps] == [
        "(NP (PRP ◊))",
        "(S (NP ↓) (VP (VBD ◊) (NP ↓)))",
        "(NP (NN ◊))",
        "(VP (VP *) (PP (IN ◊) (NP ↓)))",
        "(NP (NN ◊))",
    ]
    assert [step.head for step in steps] == [1, NO_WORD, 1, 1, 3]


def test_a_later_conjunct_adjoins_and_takes_the_conjunction():
    steps = extract(Tree.from_string("(NP (NP (NNS cats)) (CC and) (NP (NNS dogs)))"))
    assert steps[2].tree == "(NP (NP *) (CC ↓) (NP (NNS ◊)))"
    assert [step.head for step in steps] == [NO_WORD, 2, 0]


def test_composing_gives_back_the_fixtures(trees):
    assert [compose(extract(tree), tree.words()) for tree in trees] == list(map(bare, trees))


def test_composing_gives_back_masc(corpora):
    trees = list(read_clean_trees([corpora / "masc" / "dev"]))
    same = sum(compose(extract(tree), tree.words()) == bare(tree) for tree in trees)
    assert same >= 0.99 * len(trees)


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_equals_enumeration(seed):
    random = np.random.default_rng(seed)
    kinds = np.array([[1000 * i, 5000 + 1000 * (i % 2)] for i in range(1, 5)], np.uint32)
    model = Trigrams(2.0)
    for _ in range(20):
        model.add(kinds[random.integers(4, size=random.integers(1, 6))], 1.0)
    options = [random.permutation(4)[: random.integers(1, 4)] for _ in range(4)]
    offsets = offsets_of(np.array(list(map(len, options)), np.int32))
    candidates = kinds[np.concatenate(options)]
    emissions = random.random(len(candidates))

    def alone(path):
        one_each = np.arange(len(path) + 1, dtype=np.int32)
        return exp(model.decode(one_each, candidates[list(path)], emissions[list(path)], 0)[2])

    paths = {path: alone(path) for path in product(*map(range, offsets, offsets[1:]))}
    posteriors, best, score = model.decode(offsets, candidates, emissions, 0)
    assert tuple(best) == max(paths, key=paths.get)
    assert score == pytest.approx(log(max(paths.values())), abs=1e-4)
    expected = [sum(p for path, p in paths.items() if i in path) for i in range(len(candidates))]
    assert posteriors == pytest.approx(np.array(expected) / sum(paths.values()), abs=1e-5)


def test_the_trigram_model_gives_all_sequences_a_mass_of_one():
    kinds = np.array([[1000, 5000], [2000, 5000]], np.uint32)
    model = Trigrams(1.0)
    for path in [[0], [1], [0, 1], [1], [0]] * 5:
        model.add(kinds[path], 1.0)
    total = sum(
        exp(model.decode(np.arange(n + 1, dtype=np.int32), kinds[list(path)], np.ones(n), 0)[2])
        for n in range(1, 8)
        for path in product((0, 1), repeat=n)
    )
    assert 0.95 < total <= 1  # the rest is for the empty sequence and the longer ones


def derivations(trees, start, end):
    """Each way for the words from `start` to `end` to hang from one of them."""
    for word in range(start, end):
        for steps in fillings(trees, word, 0, word, word + 1, start, end):
            yield word, steps


def fillings(trees, word, number, left, right, start, end):
    own = elementary(trees[word])
    if number == len(own.sites):
        if (left, right) == (start, end):
            yield {}
        return
    level, side, adjoins, slot = own.sites[number]
    if not slot:
        yield from fillings(trees, word, number + 1, left, right, start, end)
    spans = {RIGHT: [(right, i + 1) for i in range(right, end)]}
    spans[LEFT] = [(i, left) for i in range(start, left)]
    for first, past in spans[side]:
        for child, below in derivations(trees, first, past):
            other = elementary(trees[child])
            if other.foot:
                fits = adjoins and (other.foot, other.side) == (own.label(level), side)
            else:
                fits = other.spine[-1] == slot
            extent = min(left, first), max(right, past), start, end
            for rest in fillings(trees, word, number + (not other.foot), *extent) if fits else ():
                yield below | rest | {child: (word, number)}


@pytest.mark.parametrize(
    "text", ["They want to leave", "She put the report on it", "cats and dogs left ."]
)
def test_the_search_equals_enumeration(trees, text, monkeypatch):
    monkeypatch.setattr(models, "_SEARCHES", ((1000.0, 2000),))
    parser, words = taught(models.Parser, trees), text.split()
    options = [own.trees[: 9 - len(words)] for own in parser._choices(words)]
    best = -inf
    for chosen in product(*options):
        for root, places in derivations(chosen, 0, len(words)):
            if not elementary(chosen[root]).foot:
                steps = [Step(t, *places.get(i, (NO_WORD, 0))) for i, t in enumerate(chosen)]
                best = max(best, parser.log_probability(words, steps))
    found = parser.parse(words, [[(tree, 1.0) for tree in own] for own in options])
    assert best > -inf
    assert found.log_probability == pytest.approx(best, abs=1e-3)


def test_the_models_recall_what_they_were_taught(trees):
    tagger, parser = taught(models.Supertagger, trees * 3), taught(models.Parser, trees * 3)
    for tree in trees:
        lattice = tagger.tag(tree.words(), 5).lattice
        assert compose(parser.parse(tree.words(), lattice).derivation, tree.words()) == bare(tree)


def test_trees_that_do_not_fit_together_still_give_a_tree(trees):
    words, lattice = ["at", "at"], [[("(PP (IN ◊) (NP ↓))", 1.0)]] * 2
    steps, score = taught(models.Parser, trees).parse(words, lattice, persist=False)
    assert score is None
    assert compose(steps, words).words() == words


def test_an_oracle_dictionary_favours_its_trees_for_a_new_word(trees):
    words, tree = ["She", "put", "the", "zork", "on", "my", "desk", "."], "(NP (NNS ◊))"
    honest = taught(models.Supertagger, trees)
    oracle = taught(models.Supertagger, trees, Dictionary({"zork": [tree]}))
    assert oracle.lexicon.choices("zork", False).trees[0] == tree
    assert honest.lexicon.choices("zork", False).trees[0] != tree
    before, after = (dict(one.tag(words, 9).lattice[3]).get(tree, 0) for one in (honest, oracle))
    assert after > 10 * before


def test_a_hard_dictionary_allows_only_what_is_listed_or_counted(trees):
    tree = "(NP (NNS ◊))"
    tagger = taught(models.Supertagger, trees, Dictionary({"zork": [tree]}, is_hard=True))
    counted = {
        step.tree
        for one in trees
        for word, step in zip(one.words(), extract(one), strict=True)
        if word == "put"
    }
    for lexicon in (tagger.lexicon, pickle.loads(pickle.dumps(tagger)).lexicon):
        assert lexicon.choices("zork", False).trees == (tree,)
        assert set(lexicon.choices("put", False).trees) == counted
        assert len(lexicon.choices("blick", False).trees) > 1


def test_a_copy_gives_the_same_results(trees):
    parser, words = taught(models.Parser, trees), ["They", "saw", "a", "zork", "."]
    assert pickle.loads(pickle.dumps(parser)).parse(words, None) == parser.parse(words, None)
