import pytest

from spacy_supertag import Tree
from spacy_supertag.treebank.classic import classic


@pytest.mark.parametrize(
    ("revised", "original"),
    [
        ("(NP (NML (NN oil) (NN price)) (NN rise))", "(NP (NN oil) (NN price) (NN rise))"),
        ("(NP (NN self) (HYPH -) (NN help))", "(NP (NN self-help))"),
        ("(NP (NML (NN oil) (HYPH -) (NN price)) (NN rise))", "(NP (JJ oil-price) (NN rise))"),
        ("(NP (NNP Coca) (HYPH -) (NNP Cola) (NN can))", "(NP (NNP Coca-Cola) (NN can))"),
        ("(ADJP (RB well) (HYPH -) (VBN known))", "(ADJP (JJ well-known))"),
        ("(VP (AFX re) (HYPH -) (VBD ran) (NP (PRP it)))", "(VP (VBD re-ran) (NP (PRP it)))"),
        ("(NP (AFX pre) (HYPH -) (, ,) (NN war))", "(NP (AFX pre) (HYPH -) (, ,) (NN war))"),
        ("(NP-SBJ (NP (NN man)) (SBAR (-NONE- *ICH*-1)))", "(NP (NN man))"),
        ("(S (CODE <a>) (NP (-NONE- *)))", "None"),
    ],
)
def test_the_original_conventions(revised, original):
    tree = Tree.from_string(revised)
    assert (str(classic(tree)), str(tree)) == (original, revised)
