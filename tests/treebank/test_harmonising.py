"""Training trees follow the Penn guidelines, whichever treebank they come from."""

import pytest

from spacy_supertag import Tree
from spacy_supertag.treebank.harmonising import harmonise, marks_clr, with_clr


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("(PP (IN in) (NP (NN 1998)))", "(PP (IN in) (NP (CD 1998)))"),
        ("(NP (CD 3rd) (NN place))", "(NP (JJ 3rd) (NN place))"),
        ("(WHNP (WP which))", "(WHNP (WDT which))"),
        ("(PP (TO to) (NP (NNP Rome)))", "(PP (IN to) (NP (NNP Rome)))"),
        (
            "(NP (NP (NNS cats)) (, ;) (NP (NNS dogs)))",
            "(NP (NP (NNS cats)) (: ;) (NP (NNS dogs)))",
        ),
        ("(NP (CD 5) (FW pm))", "(NP (CD 5) (NN pm))"),
        ("(ADVP (RB of) (RB course))", "(PP (IN of) (NP (NN course)))"),
        ("(QP (RB at) (RBS least) (CD 2))", "(QP (IN at) (JJS least) (CD 2))"),
        ("(NP (RBS most) (NNS cats))", "(NP (JJS most) (NNS cats))"),
        ("(S (CC So) (VP (VB go)))", "(S (RB So) (VP (VB go)))"),
        ("(UCP (S (VB Go)) (CC or) (SQ (VB stay)))", "(S (S (VB Go)) (CC or) (SQ (VB stay)))"),
        ("(NP (SYM (-NONE- *)) (NN note))", "(NP (NN note))"),
    ],
)
def test_a_split_is_mended_in_a_copy(given, expected):
    tree = Tree.from_string(given)
    assert str(harmonise(tree)) == expected
    assert str(tree) == given


@pytest.mark.parametrize(
    "text",
    [
        "(VP (TO to) (VP (VB go)))",
        "(NP (NN B52))",
        "(WHNP (WP who))",
        "(NP (RBS most) (JJ likely) (NNS causes))",
        "(UCP (ADJP (JJ old)) (CC and) (PP (IN in) (NP (NN debt))))",
    ],
)
def test_what_is_right_stays(text):
    assert str(harmonise(Tree.from_string(text))) == text


def test_a_tree_with_a_phrase_label_on_a_word_is_left_out():
    assert harmonise(Tree.from_string("(S (NP it) (VP (VBZ is)))")) is None


def test_a_treebank_without_clr_is_known_by_that():
    plain = Tree.from_string("(VP (VB rely) (PP (IN on) (NP (PRP it))) (PP-TMP (IN for) (NN now)))")
    marked = with_clr(plain)
    assert [pp.label for pp in marked.find("PP")] == ["PP-CLR", "PP-TMP"]
    assert marks_clr([plain, marked])
    assert not marks_clr([plain])
