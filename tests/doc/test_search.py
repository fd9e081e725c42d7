import nltk
import pytest
from spacy.vocab import Vocab

from spacy_supertag import Tree
from spacy_supertag.training.corpus import gold_doc

FIRST = (
    "(S (PP-TMP (IN On) (NP (NNP Monday))) (NP-SBJ-1 (DT the) (NN box)) (VP (VBD was) "
    "(VP (VBN put) (NP (-NONE- *-1)) (PP-LOC-CLR (IN on) (NP (DT a) (NN desk))) "
    "(ADVP-TMP (RB again)))))"
)
SECOND = "(S (NP-SBJ-1 (PRP We)) (VP (VBD tried) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (VBG waiting)))))"


def doc_of(*trees):
    return gold_doc(Vocab(), list(map(Tree.from_string, trees)))


def shown(spans):
    return [(span.label_, span.text.strip()) for span in spans]


def test_finding_subtrees():
    tree = Tree.from_string(FIRST)
    assert [node.label for node in tree.find(function="TMP")] == ["PP-TMP", "ADVP-TMP"]
    assert [node.label for node in tree.find("PP")] == ["PP-TMP", "PP-LOC-CLR"]
    assert tree.find("PP-CLR-LOC") == tree.find("PP", "CLR") == tree.find("PP")[1:]
    assert [node.word for node in tree.find("-NONE-") + tree.find("NN")] == ["*-1", "box", "desk"]
    assert (tree.find("N"), tree.find()) == ([], list(tree.subtrees()))


def test_finding_spans():
    doc = doc_of(FIRST, SECOND)
    assert shown(doc._.find(function="SBJ")) == [("NP-SBJ", "the box"), ("NP-SBJ", "We")]
    assert shown(doc._.find("PP", "TMP")) == [("PP-TMP", "On Monday")]
    assert shown(list(doc.sents)[1]._.find("NP")) == [("NP-SBJ", "We")]
    assert shown(doc[3:11]._.find("NP")) == [("NP", "a desk"), ("NP-SBJ", "We")]
    assert shown(list(doc.sents)[1].as_doc(copy_user_data=True)._.find("NP")) == [("NP-SBJ", "We")]


def test_nothing_is_found_without_a_tree(nlp):
    for doc in (nlp.make_doc("Not parsed."), nlp(""), nlp(" ")):
        assert doc._.find("NP") == []
        assert not any(token._.complements for token in doc)


@pytest.mark.parametrize(
    ("tree", "verb", "expected"),
    [
        (FIRST, "put", [("NP", "the box"), ("PP-LOC-CLR", "on a desk")]),
        (FIRST, "box", []),
        (SECOND, "tried", [("S", "waiting")]),
        (SECOND, "waiting", []),
        (
            "(SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ (PRP he)) "
            "(VP (VB see) (NP (-NONE- *T*-1)))))",
            "see",
            [("NP", "What")],
        ),
        (
            "(NP (NP (DT the) (NN book)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (PRP I)) "
            "(VP (VBD read) (NP (-NONE- *T*-1))))))",
            "read",
            [("NP", "the book")],
        ),
        (
            "(NP (NP (NNS men)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ-2 (-NONE- *T*-1)) "
            "(VP (VBD were) (VP (VBN paid) (NP (-NONE- *-2)))))))",
            "paid",
            [("NP", "men")],
        ),
        ("(NP (NP (NNS bills)) (VP (VBN paid) (NP (-NONE- *))))", "paid", [("NP", "bills")]),
        (
            "(S (S-TPC-1 (NP-SBJ (PRP It)) (VP (VBD broke))) (NP-SBJ (PRP he)) "
            "(VP (VBD said) (SBAR (-NONE- 0) (S (-NONE- *T*-1)))))",
            "said",
            [("SBAR", "It broke")],
        ),
        ("(VP (VBN paid) (NP-1 (-NONE- *-1)) (NP (-NONE- *-7)))", "paid", []),
    ],
)
def test_complements_follow_gaps(tree, verb, expected):
    token = next(token for token in doc_of(tree) if token.text == verb)
    assert shown(token._.complements) == expected


def test_after_merging():
    doc = doc_of(FIRST)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
        retokenizer.merge(doc[4:6], attrs={"TAG": "VBN"})
    assert shown(doc._.find(function="SBJ")) == [("NP-SBJ", "the box")]
    assert shown(doc[3]._.complements) == [("NP", "the box"), ("PP-LOC-CLR", "on a desk")]


def test_to_nltk(trees):
    for tree in [*trees, Tree("NP", [Tree("NN", (), "f(x)")]), Tree("NN", (), "word")]:
        assert tree.to_nltk() == nltk.Tree.fromstring(str(tree))
