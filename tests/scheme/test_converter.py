"""The converter alone: its rules, its network against NumPy, and the trees that it gives."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest

from spacy_supertag import Tree
from spacy_supertag.files import model_files
from spacy_supertag.scheme.agreement import split_phrases
from spacy_supertag.scheme.converter import FOLDER, bundled
from spacy_supertag.scheme.features import Source, named
from spacy_supertag.scheme.from_trees import sentences_of
from spacy_supertag.treebank.flat import Trees

HIGH = "(S (NP-SBJ (PRP I)) (VP (VBD {}) (NP (DT a) (NN {})) (PP (IN {}) (NP (NN {})))))"
LOW = "(S (NP-SBJ (PRP I)) (VP (VBD {}) (NP (NP (DT a) (NN {})) (PP (IN {}) (NP (NN {}))))))"
RELATIONS = "nsubj obj case cop mark flat conj cc punct aux amod obl unheard".split()
TAGS = "NN NNP VBZ VBG IN POS CC , JJ unheard".split()
PHRASES = "S NP-SBJ NP-1 VP PP SBAR ADJP-PRD QP WHNP-2 unheard".split()


def arcs(text, scheme):
    words = sentences_of([Tree.from_string(text)], scheme)[0]
    return " ".join(f"{word.relation}:{words[word.head].text}" for word in words)


@pytest.mark.parametrize(
    ("tree", "ud", "spacy"),
    [
        (
            "(S (NP-SBJ (PRP It)) (VP (VBZ is) (PP-LOC-PRD (IN in) (NP (DT the) (NN box)))))",
            "nsubj:box cop:box case:box det:box ROOT:box",
            "nsubj:is ROOT:is prep:is det:box pobj:in",
        ),
        (
            "(S (NP-SBJ-1 (NNP Ada) (NNP Smith)) (VP (VBD was) (VP (VBN seen) (NP (-NONE- *-1))"
            " (PP (IN by) (NP-LGS (NNS cats) (, ,) (NNS dogs) (CC and) (NNS mice))))))",
            "nsubj:pass:seen flat:Ada aux:pass:seen ROOT:seen case:cats obl:agent:seen punct:dogs "
            "conj:cats cc:mice conj:cats",
            "compound:Smith nsubjpass:seen auxpass:seen ROOT:seen agent:seen pobj:by punct:cats "
            "conj:cats cc:dogs conj:dogs",
        ),
        (
            "(S (NP-SBJ (EX There)) (VP (MD may) (VP (VB be) (NP-PRD (DT a) (NN dog)))))",
            "expl:be aux:be ROOT:be det:dog nsubj:be",
            "expl:be aux:be ROOT:be det:dog attr:be",
        ),
        (
            "(S (NP-SBJ (-NONE- *)) (VP (VB Let) (S (NP-SBJ (PRP me)) (VP (VB know)))))",
            "ROOT:Let obj:Let xcomp:Let",
            "ROOT:Let nsubj:know ccomp:Let",
        ),
        (
            "(SBARQ (WHNP-1 (WP What)) (SQ (VBP do) (NP-SBJ-2 (PRP you)) (VP (VB want) (S (NP-SBJ"
            " (-NONE- *PRO*-2)) (VP (TO to) (VP (VB eat) (NP (-NONE- *T*-1))))))))",
            "obj:eat aux:want nsubj:want ROOT:want mark:eat xcomp:want",
            "dobj:eat aux:want nsubj:want ROOT:want aux:eat xcomp:want",
        ),
    ],
)
def test_a_tree_in_both_schemes(tree, ud, spacy):
    assert arcs(tree, "ud") == ud
    assert arcs(tree, "spacy") == spacy


@pytest.mark.parametrize(
    "words", ["ate pizza with cheese", "put book on top", "bought cup of tea", "gave talk to them"]
)
def test_the_tree_decides_a_pp_however_unlikely_it_is(words):
    verb, noun, *_ = words = words.split()
    for shape, head in ((HIGH, verb), (LOW, noun)):
        assert arcs(shape.format(*words), "ud").endswith(f":{head}")
        assert arcs(shape.format(*words), "spacy").split()[-2].endswith(f":{head}")


def test_no_phrase_of_a_treebank_is_split(trees):
    for scheme in ("ud", "spacy"):
        assert not any(map(split_phrases, trees, sentences_of(trees, scheme)))


def random_tree(random, words):
    if words == 1 and random.random() < 0.7:
        return f"({random.choice(TAGS)} {random.choice(['is', 'of', 'dog', '😀'])})"
    cuts = [0, *sorted(random.sample(range(1, words), min(words - 1, random.randint(1, 3)))), words]
    children = [random_tree(random, b - a) for a, b in pairwise(cuts)]
    if random.random() < 0.2:
        trace = random.choice(["*T*-2", "*-1", "*ICH*-1", "*T*-99999999999", "0"])
        children.insert(random.randint(0, len(children)), f"(NP (-NONE- {trace}))")
    return f"({random.choice(PHRASES)} {' '.join(children)})"


def random_source(random, lengths):
    trees = [Tree.from_string(random_tree(random, length)) for length in lengths]
    heads = []
    for length in lengths:
        order = random.sample(range(len(heads), len(heads) + length), length)
        own = {word: random.choice(order[: i or 1]) for i, word in enumerate(order)}
        heads += map(own.get, sorted(own))
    flat, tags = Trees.of(trees), [leaf.label for tree in trees for leaf in tree.leaves()]
    relations = named([random.choice(RELATIONS) for _ in heads])
    lengths, heads = np.array(lengths, np.int32), np.array(heads, np.int32)
    return Source(flat.words, lengths, named(tags), flat, heads, relations)


@pytest.mark.parametrize("without", [{}, {"trees": None}, {"heads": None}], ids=str)
def test_any_analysis_gives_a_tree_for_each_sentence(without):
    random = Random(0)
    lengths = [1, 1200, *(random.randint(1, 25) for _ in range(300))]
    converter = bundled("ud" if "heads" in without else "spacy")
    heads, (relations, names) = converter(random_source(random, lengths)._replace(**without))
    is_root = heads == np.arange(len(heads))
    assert np.array_equal(is_root, relations == names.index("ROOT"))
    for _ in range(11):
        heads = heads[heads]
    assert is_root.sum() == len(lengths)
    assert np.array_equal(heads, np.flatnonzero(is_root).repeat(lengths))


def test_the_compiled_network_is_the_plain_one():
    converter, state = bundled("spacy"), model_files.read(FOLDER / "spacy")
    weights = state | {name: np.multiply(*state[name]) for name in ("words", "arcs")}
    found = converter.extract(random_source(Random(1), [7, 20, 1]))
    words = weights["words"][found.of_words].sum(axis=1).clip(min=0)
    dependents, heads = np.split(words @ weights["ends"].T, 2, axis=1)
    sums = dependents[found.words] + heads[found.heads] + weights["arcs"][found.of_arcs].sum(axis=1)
    vectors, scores = converter.scored_arcs(found)
    # The product rounds its input to 7 bits.
    assert np.allclose(vectors, sums.clip(min=0), atol=0.02 * sums.max())
    assert np.allclose(scores, vectors @ weights["score"], atol=1e-3)
