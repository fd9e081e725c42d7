"""MASC's own bracketings become those of the Penn guidelines."""

import pytest

from spacy_supertag import Tree
from spacy_supertag.treebank.harmonising import harmonise

TO_GO = "(S (NP-SBJ (-NONE- *PRO*)) (VP (TO to) (VP (VB go))))"
IT_RAINS = "(S (NP-SBJ (PRP it)) (VP (VBZ rains)))"
OF_IT = "(PP (IN of) (NP (PRP it)))"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            "(INTJ (REF (REF (NP (NNP JACK))) (: :)) (UH Hello))",
            "(INTJ (NP (NNP JACK)) (: :) (UH Hello))",
        ),
        (
            "(VP (VBZ rains) (REF (NP (NNP Lee) (CD 1990))))",
            "(VP (VBZ rains) (PRN (NP (NNP Lee) (CD 1990))))",
        ),
        ("(CIT (-LRB- -LRB-) (NNP Lee) (CD 1990))", "(PRN (-LRB- -LRB-) (NNP Lee) (CD 1990))"),
        ("(REF (NP (NNP Lee)) (NP (CD 1990)))", "(FRAG (NP (NNP Lee)) (NP (CD 1990)))"),
        (f"(ADJP-PRD (ADJP (JJ proud)) {OF_IT})", f"(ADJP-PRD (JJ proud) {OF_IT})"),
        (f"(ADVP (ADVP (RB ahead)) {OF_IT})", f"(ADVP (RB ahead) {OF_IT})"),
        (f"(NP (NP (DT a) (NN wish)) {TO_GO})", f"(NP (DT a) (NN wish) {TO_GO})"),
        (
            f"(NP (NP (NN proof)) (SBAR (IN that) {IT_RAINS}))",
            f"(NP (NN proof) (SBAR (IN that) {IT_RAINS}))",
        ),
        (
            "(NP-SBJ (QP (DT a) (NN lot) (IN of)) (JJ old) (NNS cats))",
            "(NP-SBJ (NP (DT a) (NN lot)) (PP (IN of) (NP (JJ old) (NNS cats))))",
        ),
        (
            f"(PP-PRP (IN in) (NP (NP (NN order)) {TO_GO}))",
            f"(SBAR-PRP (IN in) (NN order) {TO_GO})",
        ),
        (
            f"(VP (VB make) (SINV (ADJP-PRD (JJ sure)) (SBAR-SBJ (IN that) {IT_RAINS})))",
            f"(VP (VB make) (ADJP-CLR (JJ sure) (SBAR (IN that) {IT_RAINS})))",
        ),
        (
            "(NP (NP (NNP Oslo)) (NP (-LRB- -LRB-) (NNP Norway) (-RRB- -RRB-)))",
            "(NP (NP (NNP Oslo)) (PRN (-LRB- -LRB-) (NP (NNP Norway)) (-RRB- -RRB-)))",
        ),
        (
            "(VP (VP (VB eat)) (CONJP (CC and) (RB then)) (VP (VB go)))",
            "(VP (VP (VB eat)) (CC and) (RB then) (VP (VB go)))",
        ),
        (f"(SBAR (ADVP (RB even)) (IN if) {IT_RAINS})", f"(SBAR (RB even) (IN if) {IT_RAINS})"),
    ],
)
def test_a_bracketing_is_rewritten(given, expected):
    assert str(harmonise(Tree.from_string(given))) == expected


@pytest.mark.parametrize(
    "text",
    [
        f"(NP (NP (DT a) (NN part)) {OF_IT})",
        f"(NP (NP (NNS days)) (SBAR (WHADVP (WRB when)) {IT_RAINS}))",
        "(NP (NP (NN proof)) (SBAR (-NONE- *ICH*-1)))",
        "(ADJP (ADJP (JJR bigger)) (PP (IN than) (NP (PRP it))))",
        f"(ADJP (ADJP (RB so) (JJ wet)) (SBAR (IN that) {IT_RAINS}))",
        f"(ADJP (ADJP (JJ fond) (CC and) (JJ proud)) {OF_IT})",
        "(NP (QP (IN about) (CD 5)) (NNS cats))",
        "(PP (IN in) (NP (-LRB- -LRB-) (NN b) (-RRB- -RRB-)))",
        "(NP (NP (NN tea)) (CONJP (RB rather) (IN than)) (NP (NN milk)))",
    ],
)
def test_what_follows_the_guidelines_stays(text):
    assert str(harmonise(Tree.from_string(text))) == text
