"""The compiled way from choices to trees, against the plain one."""

import numpy as np
import pytest

from spacy_supertag import Tree, read_trees
from spacy_supertag.pcfg.grammar import NONE, Grammar
from spacy_supertag.pcfg.restoring import Restorer, joined, side_by_side
from spacy_supertag.pcfg.span_labels import chains
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.cleaning import clean
from spacy_supertag.treebank.flat import Trees
from spacy_supertag.treebank.frames import supertags
from spacy_supertag.treebank.restoring import prepare, restore
from spacy_supertag.treebank.tree import word_spans


def restored(trees, pairs_quotes=True):
    """The trees after a round trip through a grammar that has just their chains."""
    derivations = list(map(annotate, trees))
    rules = sorted({rule for own in derivations for rule in own if rule.children})
    words = {rule.parent: 1.0 for own in derivations for rule in own}
    grammar = Grammar.from_rules(dict.fromkeys(rules, 1.0), words, lambda _: False, 2.0)
    ids, table, choices = {rule: i for i, rule in enumerate(rules)}, grammar.chains.tolist(), []
    symbols = {symbol: i for i, symbol in enumerate(grammar.symbols)}
    for unaries, bottom in (chain for own in derivations for chain in chains(own)):
        chain = symbols[bottom.parent]
        for rule in reversed(unaries):
            table.append([ids[rule], chain, 0])
            chain = len(table) - 1
        choices.append((chain, ids.get(bottom, NONE)))
    grammar.chains = np.int32(table)
    texts = [word for tree in trees for word in tree.words()]
    lengths = np.int32([len(tree.words()) for tree in trees])
    return Restorer(grammar).trees(np.int32(choices), texts, lengths, pairs_quotes)


def plainly_restored(tree):
    return restore([prepare(rule) for rule in annotate(tree)], tree.words())


def check_against_the_plain_way(trees):
    found, expected = restored(trees, pairs_quotes=False), list(map(plainly_restored, trees))
    assert found.texts() == list(map(str, expected))
    assert found.supertags() == [tag for tree in expected for tag in supertags(tree)]
    assert (found.nodes[:, 1:5] == Trees.of(expected).nodes[:, 1:5]).all()
    assert (len(found), found.tree(len(trees) - 1)) == (len(trees), expected[-1])


def test_the_fixtures(trees):
    check_against_the_plain_way([*trees, Tree.from_string("(NP (NN C:\\ ) (-LRB- -LRB-))")])


def test_a_treebank(corpora):
    trees = list(filter(None, map(clean, read_trees(corpora / "masc" / "dev"))))[::3]
    check_against_the_plain_way(trees)
    for before, after in zip(trees, map(Tree.from_string, restored(trees).texts()), strict=True):
        assert after.words() == before.words()
        assert scored_brackets(after) == scored_brackets(before)


def scored_brackets(tree):
    kept = np.cumsum([0, *(leaf.label not in ("``", "''", *",.:") for leaf in tree.leaves())])
    return sorted((kept[a], kept[b], n.category) for n, a, b in word_spans(tree) if n.children)


def test_a_root_with_several_children_is_not_a_fragment():
    tree = Tree.from_string("( (S (NP (NN a)) (VP (VB b))) (NP (NN c)) )")
    assert restored([tree]).tree(0) == tree


@pytest.mark.parametrize(
    "text",
    [
        "(NP (NP (NN a) (PP (IN for) (NP (-NONE- *RNR*-1)))) (CC and) (NP-1 (NN b)))",
        "(VP (NP-1 (NN a)) (VP (VB b) (NP (-NONE- *RNR*-1))) (VP (VB c) (NP (-NONE- *RNR*-1))))",
        "(S (S-1 (VP (VB a))) (NP-SBJ (NP (PRP it)) (S (-NONE- *EXP*-1))) (VP (VBZ is)))",
        "(SBAR (S (NP-SBJ (-NONE- *T*-1)) (VP (VBD left))) (WHNP-1 (WP who)))",
        "(S (NP-SBJ-1 (PRP I)) (VP (VBD a) (NP (NP (NN b)) (VP (VBN c) (NP (-NONE- *-1))))))",
    ],
)
def test_a_trace_gets_no_antecedent_that_cannot_be_its_own(text):
    tree, expected = Tree.from_string(text), text.replace("-1", "")
    assert restored([tree]).texts() == [expected] == [str(plainly_restored(tree))]


def test_two_traces_share_a_raised_right_node():
    gap = "(VP (VB a) (NP (-NONE- *RNR*-1)))"
    text = f"(VP {gap} (CC and) {gap} (NP-1 (NN b)))"
    assert restored([Tree.from_string(text)]).texts() == [text]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(S (NP < (NN a)) > (VP (VB b)))", "(S < (NP (NN a)) > (VP (VB b)))"),
        (
            "(S < (NP (NN a)) (VP (VB b) (NP (NN c) >)))",
            "(S < (NP (NN a)) (VP (VB b) (NP (NN c))) >)",
        ),
        ("(S (NP (DT a) < (NN b)) (, ,) > (VB c))", "(S (NP (DT a) < (NN b) (, ,) >) (VB c))"),
        ("(S < (NP (JJ a) > (NN b)) (VB c))", "(S (NP < (JJ a) > (NN b)) (VB c))"),
        ("(S (NP (DT a) < (NN b)) (VB c) >)",) * 2,
        ("(S (NP < (NN a)) (VB b))",) * 2,
    ],
)
def test_quotation_marks_stay_in_pairs(text, expected):
    def spelled(own):
        return own.replace("<", '(`` ")').replace(">", "('' \")")

    assert restored([Tree.from_string(spelled(text))]).texts() == [spelled(expected)]


@pytest.fixture
def restorer(trees):
    return Restorer(Grammar.from_derivations(map(annotate, trees)))


def test_words_without_a_parse_and_pieces(restorer):
    one, two = side_by_side(np.int32([NONE])), side_by_side(np.int32([NONE, NONE]))
    found = restorer.trees(np.vstack([one, two]), "abc", np.int32([1, 2]))
    assert found.texts() == ["(FRAG (XX a))", "(FRAG (XX b) (XX c))"]
    choices = joined(np.vstack([one, two]), np.int32([1, 2]), np.int32([2]))
    assert restorer.trees(choices, "abc", np.int32([3])).texts() == ["(S (XX a) (XX b) (XX c))"]


@pytest.mark.parametrize("choices", [[[-1, -1]] * 3, [[-1, -2]] * 3, [[10**6, -1]] * 3, [[-1, -1]]])
def test_choices_that_are_no_derivation_are_refused(restorer, choices):
    with pytest.raises(ValueError, match="derivation"):
        restorer.trees(np.int32(choices), "ab", np.int32([2]))
