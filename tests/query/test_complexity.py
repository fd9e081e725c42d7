from collections import Counter

import pytest

from spacy_supertag import NonConstituentError, Tree
from spacy_supertag.query.complexity import COUNTS, measures, tally

WE_LEFT = "(S (NP-SBJ (PRP We)) (VP (VBD left)))"
QUESTION = "(SQ (VBZ is) (NP-SBJ (PRP he)) (ADJP-PRD (JJ in)))"


@pytest.mark.parametrize(
    ("tree", "counts"),  # W S VP C T DC CT CP CN
    [
        (f"(S {WE_LEFT} (, ,) (CC and) {WE_LEFT} (. .))", "5 1 2 2 2 0 0 0 0"),
        (f"(UCP {WE_LEFT} (CC but) {QUESTION})", "6 1 2 2 2 0 0 0 0"),
        ("(S-IMP (NP-SBJ (-NONE- *PRO*)) (VP (VB Go)) (. !))", "1 1 1 1 1 0 0 0 0"),
        ("(FRAG (NP (NNS Cats) (CC and) (NNS dogs)) (. .))", "3 1 0 1 1 0 0 1 0"),
        (
            "(S (NP-SBJ (PRP I)) (VP (VP (VBD came)) (CC and) (VP (VBD saw))))",
            "4 1 1 1 1 0 0 1 0",
        ),
        (
            f"(S (NP-SBJ (PRP I)) (VP (VBP know) (SBAR (-NONE- 0) {WE_LEFT})))",
            "4 1 2 2 1 1 1 0 1",
        ),
        (
            "(S (S-NOM-SBJ (NP-SBJ (-NONE- *PRO*)) (VP (VBG Waiting))) (VP (VBZ hurts)))",
            "2 1 2 1 1 0 0 0 1",
        ),
        (
            "(S (NP-SBJ-1 (NP (NML (NN face) (HYPH -) (PP (IN to) (HYPH -) (NP (NN face)))) "
            "(NNS talks)) (SBAR (WHNP-2 (-NONE- 0)) (S (NP-SBJ (PRP we)) (VP (VBD held) "
            "(NP (-NONE- *T*-2)))))) (VP (VBD failed)) (CODE <end>))",
            "5 1 2 2 1 1 1 0 1",
        ),
        ("(X (NFP ***))", "0 0 0 0 0 0 0 0 0"),
    ],
)
def test_lus_units(tree, counts):
    sums = tally(Tree.from_string(tree))
    assert " ".join(str(sums[name]) for name in COUNTS) == counts


def test_ratios_depths_and_distances():
    tree = "(S (NP (DT The) (JJ old) (NN cat)) (, ,) (VP (VBD saw) (NP (PRP me))) (. .))"
    found = measures(tally(Tree.from_string(tree)) + tally(Tree.from_string(WE_LEFT)))
    assert (found["MLS"], found["CN/T"], found["DC/C"]) == (3.5, 0.5, 0)
    assert found["tree_depth"] == (3 + 2) / 2
    assert found["yngve_depth"] == (3 + 2 + 1 + 1 + 0 + 1 + 0) / 7
    assert found["dependency_length"] == (2 + 1 + 1 + 1 + 1) / 5
    assert (measures(Counter())["W"], measures(Counter())["MLS"]) == (0, None)


def test_a_doc_and_its_sentences(nlp):
    doc = nlp("The well-known author said that she was tired. We left.")
    assert [doc._.complexity[name] for name in COUNTS] == [10, 2, 3, 3, 2, 1, 1, 0, 2]
    assert [sentence._.complexity["W"] for sentence in doc.sents] == [8, 2]
    assert nlp(" ")._.complexity["S"] == 0
    with pytest.raises(NonConstituentError, match="trees are missing"):
        _ = nlp.make_doc("Not parsed.")._.complexity
