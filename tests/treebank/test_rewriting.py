"""Imperatives and questions that are made from statements."""

from random import Random

from spacy_supertag import Tree
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.rewriting import imperatives, questions

STATEMENT = (
    "(S (NP-SBJ (DT The) (NN clerk)) (VP (MD will) (VP (VB file) (NP (DT the) (NN form)))) (. .))"
)


def made(rewrite, text):
    trees = [new for seed in range(200) for new in rewrite(Tree.from_string(text), Random(seed))]
    assert all(map(annotate, trees))
    return {" ".join(tree.words()): tree for tree in trees}


def test_an_infinitive_gives_imperatives_with_and_without_articles():
    found = made(imperatives, STATEMENT)
    assert found.keys() == {"File the form .", "File form .", "File the form", "File form"}
    assert (
        str(found["File form"]) == "(S-IMP (NP-SBJ (-NONE- *PRO*)) (VP (VB File) (NP (NN form))))"
    )


def test_a_modal_clause_gives_questions_whose_auxiliary_agrees():
    found = made(questions, STATEMENT)
    assert {text.split()[0] for text, tree in found.items() if tree.label == "SQ"} == {
        "Will",
        "Does",
        "Did",
    }
    assert "(ADVP-PRP (-NONE- *T*-99))" in str(found["Why did the clerk file the form ?"])


def test_a_phrase_that_something_has_moved_out_of_gives_nothing():
    clause = "(S (NP-SBJ (PRP we)) (VP (MD can) (VP (VB file) (NP (-NONE- *T*-1)))))"
    text = f"(SBAR (WHNP-1 (WP what)) {clause})"
    assert not made(imperatives, text)
    assert not made(questions, text)
