"""Rare constructions that are built from kernel clauses, as trees and as arcs."""

import pytest

from spacy_supertag import Tree
from spacy_supertag.training.multitask.annotated import Annotated, constructions
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.conllu import Word
from spacy_supertag.treebank.kernel_clauses import kernel_clauses
from spacy_supertag.treebank.parts import Part

POS = {"V": "VERB", "N": "NOUN", "D": "DET", "I": "ADP", "P": "PRON", "R": "ADV"}


def arcs(text):
    """Each word is `text/tag/relation/head`, and a lemma follows if it differs."""
    rows = [one.split("/") for one in text.split()]
    return [
        Word(text, int(head), relation, tag, POS[tag[0]], "", "".join(lemma) or text.lower())
        for text, tag, relation, head, *lemma in rows
    ]


ARCS = [
    arcs("Dogs/NNS/nsubj/1 guarded/VBD/ROOT/1/guard the/DT/det/3 farm/NN/obj/1"),
    arcs("The/DT/det/1 cat/NN/nsubj/2 guarded/VBD/ROOT/2/guard mice/NNS/obj/2"),
    arcs("It/PRP/nsubj/1 carried/VBD/ROOT/1/carry logs/NNS/obj/1 to/IN/case/4 town/NN/obl/1"),
    arcs("The/DT/det/1 guard/NN/nsubj/2 asked/VBD/ROOT/2/ask"),
]


@pytest.fixture(scope="module")
def made():
    sentences = [Annotated(None, one) for one in ARCS]
    found = (one for seed in range(200) for one in constructions(sentences, 4, seed))
    return {" ".join(one.words): one for one in found}


@pytest.mark.parametrize(
    ("text", "tree", "relations"),
    [
        (
            "Cat Guards Mice",
            "(S (NP-SBJ (NN Cat)) (VP (VBZ Guards) (NP (NNS Mice))))",
            "nsubj/1 ROOT/1 obj/1",
        ),
        (
            "Dogs guarded the farm , and the cat mice .",
            "(S (S (NP-SBJ=1 (NNS Dogs)) (VP (VBD guarded) (NP=2 (DT the) (NN farm)))) (, ,) "
            "(CC and) (S (NP-SBJ=1 (DT the) (NN cat)) (NP=2 (NNS mice))) (. .))",
            "nsubj/1 ROOT/1 det/3 obj/1 punct/7 cc/7 det/7 conj/1 orphan/7 punct/1",
        ),
        (
            "The cat guards mice and dogs guard the farm .",
            "(S (S (NP-SBJ (DT The) (NN cat)) (VP (VBZ guards) (NP (NNS mice)))) (CC and) "
            "(S (NP-SBJ (NNS dogs)) (VP (VBP guard) (NP (DT the) (NN farm)))) (. .))",
            "det/1 nsubj/2 ROOT/2 obj/2 cc/6 nsubj/6 conj/2 det/8 obj/6 punct/2",
        ),
        (  # The arcs do not say which function tag a PP has, so there is no tree.
            "Logs carried to town guard mice .",
            "None",
            "nsubj/4 acl/0 case/3 obl/1 ROOT/4 obj/4 punct/4",
        ),
        (
            "That the guard asked guards mice .",
            "(S (SBAR-SBJ (IN That) (S (NP-SBJ (DT the) (NN guard)) (VP (VBD asked)))) "
            "(VP (VBZ guards) (NP (NNS mice))) (. .))",
            "mark/3 det/2 nsubj/3 csubj/4 ROOT/4 obj/4 punct/4",
        ),
        (
            "Dogs asked that the cat guard mice .",
            "(S (NP-SBJ (NNS Dogs)) (VP (VBD asked) (SBAR (IN that) "
            "(S (NP-SBJ (DT the) (NN cat)) (VP (VB guard) (NP (NNS mice)))))) (. .))",
            "nsubj/1 ROOT/1 mark/5 det/4 nsubj/5 ccomp/1 obj/5 punct/1",
        ),
        (
            "It is vital that the guard ask .",
            "(S (NP-SBJ (NP (PRP It)) (SBAR (-NONE- *EXP*-1))) (VP (VBZ is) (ADJP-PRD (JJ vital)) "
            "(SBAR-1 (IN that) (S (NP-SBJ (DT the) (NN guard)) (VP (VB ask))))) (. .))",
            "expl/2 cop/2 ROOT/2 mark/6 det/5 nsubj/6 csubj/2 punct/2",
        ),
    ],
)
def test_each_kind_follows_the_guidelines(made, text, tree, relations):
    assert str(made[text].tree) == tree
    assert " ".join(f"{one.relation}/{one.head}" for one in made[text].dependencies) == relations


def test_trees_and_arcs_have_the_same_words_and_one_root(made):
    for tree, words, _ in made.values():
        assert sum(one.head == i for i, one in enumerate(words)) == 1
        if tree:
            assert annotate(tree)
            assert [(leaf.word, leaf.label) for leaf in tree.leaves()] == [
                (one.text, one.tag) for one in words
            ]


def test_a_reduced_relative_from_a_tree_has_its_trace_and_keeps_function_tags():
    tree = Tree.from_string(
        "(S (NP-SBJ (NNS Men)) (VP (VBD had) (VP (VBN carried) (NP (NNS logs)) "
        "(PP-DIR (IN to) (NP (NN town))))))"
    )
    sentences = [Annotated(tree, None), *(Annotated(None, one) for one in ARCS)]
    found = [str(one.tree) for seed in range(30) for one in constructions(sentences, 1, seed)]
    subject = (
        "(NP-SBJ (NP (NNS Logs)) (VP (VBN carried) (NP (-NONE- *)) "
        "(PP-DIR (IN to) (NP (NN town))) (PP (IN by) (NP-LGS (NNS men)))))"
    )
    assert any(subject in one for one in found)


@pytest.mark.parametrize(
    ("predicate", "expected"),
    [
        ("(VBD saw) (NP (NP (DT a) (NN mill)) (PP (IN in) (NP (NNP Kent))))", [["a mill"]]),
        ("(VBD saw) (NP (NP (DT a) (NN lot)) (PP (IN of) (NP (NNP Kent))))", []),
        ("(VBD saw) (NP (-NONE- *T*-1))", []),
        ("(VBD saw) (SBAR (IN that) (S (NP-SBJ (PRP it)) (ADJP-PRD (JJ wet))))", []),
        ("(VBD gave) (NP (PRP us)) (NP (NN tea)) (NP-TMP (NN today))", [["us", "tea"]]),
    ],
)
def test_a_kernel_clause_keeps_all_its_complements_or_is_left_out(predicate, expected):
    tree = Tree.from_string(f"(S (NP-SBJ (PRP She)) (VP {predicate}))")
    found = kernel_clauses(Part(tree, None))
    assert [[" ".join(part.words) for part in one.rest] for one in found] == expected


def test_a_treebank_without_material_gives_nothing():
    assert not list(constructions([Annotated(Tree.from_string("(INTJ (UH Oh))"), None)], 5))
