from xml.etree import ElementTree

import pytest
from spacy.vocab import Vocab

from spacy_supertag import Tree, explain
from spacy_supertag.corpus.treebanks import gold_doc

TREE = Tree.from_string(
    "(S (NP-SBJ-1 (DT the) (NN cat)) (VP (VBD was) (VP (VBN given) (NP (-NONE- *-1)) "
    "(NP (DT the) (NN cat)))))"
)


def texts(**look):
    root = ElementTree.fromstring(TREE.to_svg(**look))
    return [node.text for node in root if node.tag.endswith("text")]


def test_parts_can_be_hidden():
    assert {"NP-SBJ-1", "*-1", "VBN.n-n"} <= set(texts())
    assert {"NP-1", "*-1", "VBN"} <= set(texts(function_tags=False, frames=False))
    assert {"NP-SBJ", "VBN.n-n"} <= set(texts(empty_categories=False)) - {"*-1"}
    assert "*-1" not in texts(empty_categories=False)
    assert "arrow" not in TREE.to_svg(empty_categories=False)
    assert "*-1" in TREE.find("NP")[1].pretty(empty_categories=False)


def test_every_kind_of_mark_finds_the_same_words():
    doc = gold_doc(Vocab(), [TREE, TREE])
    last = TREE.search("NP < NN")[-1]
    for mark in ((4, 6), last, last.tree, doc[10:12], doc._.search("NP < NN")[-1]):
        lines = TREE.pretty(mark=mark).splitlines()
        assert [line.strip("│├└─ ") for line in lines if "«" in line] == ["«NP»  «the/DT» «cat/NN»"]
        assert "«" in lines[-1]
        assert TREE.to_svg(mark=mark).count('class="mark"') == 1
    assert doc[8:12]._.tree.pretty(mark=doc[11]).endswith("the/DT «cat/NN»")
    for mark in ((3, 9), "the cat", doc[4:8]):
        with pytest.raises(ValueError, match=r"mark|not among"):
            TREE.to_svg(mark=mark)


def test_labels_are_explained():
    assert {"-SBJ", "subject", "noun phrase", explain("n-n"), explain("*")} <= set(
        texts(explain=True)
    )
    assert TREE.pretty(explain=True).splitlines()[-1].startswith("*  ")
    assert explain("NP-SBJ-1") == "noun phrase; subject"
    assert (explain("-PRP"), explain("PRP")) == ("purpose or reason", "pronoun, personal")
    assert explain("NP-WHAT") is explain("") is None


def test_latex():
    assert TREE.children[0].to_latex(mark=(1, 2)).splitlines() == [
        r"\begin{forest}",
        r"[{NP-SBJ-1}",
        r"  [{DT} [{the}]]",
        r"  [{\textbf{NN}} [{\textbf{cat}}]]]",
        r"\end{forest}",
    ]
    escaped = Tree("PRP$", (), "\\end{a_b}%#&~^],--").to_latex().splitlines()[1]
    assert escaped == (
        r"[{PRP\$} [{\textbackslash{}end\{a\_b\}\%\#\&\textasciitilde{}\textasciicircum{}],-{}-}]]"
    )
