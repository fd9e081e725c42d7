import pytest

from spacy_supertag import Tree, explain, read_trees
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.trees import compare
from spacy_supertag.pcfg.span_labels import labelled_spans
from spacy_supertag.treebank.annotation import annotate, indices_of
from spacy_supertag.treebank.cleaning import clean
from spacy_supertag.treebank.frames import supertags
from spacy_supertag.treebank.restoring import prepare, restore


def undo(tree, indices=None):
    return restore([prepare(rule) for rule in annotate(tree)], tree.words(), indices)


def test_features_alone_give_back_every_kind_of_index(trees):
    assert [undo(tree) for tree in trees] == trees


@pytest.mark.parametrize(
    "text",
    [
        "(NN word)",
        "( (NP (NN a)) (NP (NN b)) )",
        "(S (S (NP-SBJ-7 (NN a)) (VP (VBD ran))) (CC and) (S (NP-SBJ=7 (NN b)) (VP (-NONE- *?*))))",
    ],
)
def test_odd_trees_come_back(text):
    tree = Tree.from_string(text)
    assert undo(tree, indices_of(tree)) == tree


@pytest.mark.parametrize("corpus", ["masc", "craft"])
@pytest.mark.slow
def test_every_training_tree_comes_back(corpora, corpus):
    trees = list(filter(None, map(clean, read_trees(corpora / corpus / "train"))))
    assert len(trees) > 18000
    assert [tree for tree in trees if undo(tree, indices_of(tree)) != tree] == []
    scores = summarise([compare([undo(tree)], [tree]) for tree in trees[::10]])
    assert scores["empty_categories"]["with_antecedents"]["f"] > 0.95


def test_frames_keep_complements_and_leave_out_adjuncts(trees):
    frames = {
        word: supertag
        for tree in trees
        for word, supertag in zip(tree.words(), supertags(tree), strict=True)
    }
    expected = {
        "put": "VBD.n-p",
        "want": "VBP.s.e.to",
        "leave": "VB.z",
        "asked": "VBD.n-s.e.to",
        "was": "VBD.aux",
        "painted": "VBN.n",
        "wrote": "VBD.n",
        "did": "VBD.aux",
        "say": "VB.b",
        "gave": "VBD.n-n",
        "flew": "VBD.d",
        "look": "VB.r-n",
        "will": "MD",
        ".": ".",
    }
    assert {word: frames[word] for word in expected} == expected


def test_a_derivation_is_a_binary_bracketing_from_the_head_outwards(trees):
    spans = {span[:2]: span.label for span in labelled_spans(annotate(trees[0]))}
    assert len(spans) == 2 * 9 - 1
    assert spans[1, 3].categories == "@VP"
    assert spans[4, 6] == ("PP", "CLR", "")


def test_explain():
    assert explain("VBD.n-p") == (
        "verb, past tense; takes an object, then a closely related prepositional phrase"
    )
    assert explain("s.e.to") == "takes an infinitive with an empty subject"
    assert explain("NN") == "noun, singular or mass"
    assert explain(".") == "punctuation mark, sentence closer"
    assert explain("VB.nonsense") is None
    assert explain("") is None
