import pytest

from spacy_supertag import Tree
from spacy_supertag.evaluation.significance import (
    mcnemar,
    paired_randomisation,
    share_of_gap_closed,
)
from spacy_supertag.evaluation.summary import summarise
from spacy_supertag.evaluation.trees import Matches, compare


def matches(predicted, gold):
    return compare([Tree.from_string(predicted)], [Tree.from_string(gold)]).matches


def test_brackets_ignore_punctuation_empties_and_function_tags():
    gold = "(S (NP-SBJ (-NONE- *)) (VP (VB give) (PRT (RP up))) (X (, ,)) (. .))"
    predicted = "(S-IMP (VP (VB give) (ADVP (RB up) (NN ,))) (. .))"
    assert matches(predicted, gold)["brackets"] == (3, 3, 3)


def test_brackets_count_repeats_and_need_label_and_span():
    gold = "(NP (NP (NP (NN a) (NN b))) (PP (IN c)))"
    predicted = "(NP (NP (NN a) (NN b)) (ADVP (IN c)))"
    assert matches(predicted, gold)["brackets"] == (2, 3, 4)


def test_brackets_across_another_tokenisation():
    gold = "(S (NP (NN e) (HYPH -) (NN mail)) (VP (VBZ works)))"
    assert matches("(S (NP (NN e-mail)) (VP (VBZ works)))", gold)["brackets"] == (3, 3, 3)


def test_no_parse_misses_everything(trees):
    scores = summarise([compare([], trees[:1])])
    assert scores["brackets"] == {"p": None, "r": 0.0, "f": 0.0, "gold": 7}
    assert scores["verbs"]["all"]["supertag_error"] == 1.0


def test_function_tags_count_on_matched_brackets_only():
    gold = "(S (NP-SBJ (NN a)) (VP (VB b) (NP-TMP (NN c)) (PP-CLR (IN d)) (NP-PRD (NN e))))"
    predicted = "(S (NP-SBJ (NN a)) (VP (VB b) (NP-LOC (NN c)) (PP (IN d)) (ADJP-PRD (NN e))))"
    found = matches(predicted, gold)
    assert found["grammatical"] == (1, 1, 1)
    assert found["semantic"] == (0, 1, 1)
    assert found["miscellaneous"] == (0, 0, 1)


def test_empty_categories_with_and_without_antecedents(trees):
    gold = str(trees[2])
    renumbered = gold.replace("-1", "-4")
    misbound = gold.replace("NP-1", "NP").replace("(NP-SBJ (PRP", "(NP-SBJ-1 (PRP")
    assert matches(renumbered, gold)["empty_with_antecedents"] == (1, 1, 1)
    assert matches(misbound, gold)["empty_with_antecedents"] == (0, 1, 1)
    assert matches(misbound, gold)["empty"] == (1, 1, 1)
    assert matches(gold.replace("*PRO*", "*"), gold)["empty"] == (0, 1, 1)


def test_traces_that_point_at_each_other_are_scored():
    text = "(S (NP-1 (-NONE- *-2)) (VB a) (NP-2 (-NONE- *-1)))"
    assert matches(text, text)["empty_with_antecedents"] == (2, 2, 2)


def test_frame_error_by_frequency(trees):
    wrong_frame = Tree.from_string(str(trees[0]).replace("PP-CLR", "PP-LOC"))
    wrong_tag = Tree.from_string(str(trees[1]).replace("VBP", "VB"))
    comparisons = [compare([wrong_frame], trees[:1]), compare([wrong_tag], trees[1:2])]
    verbs = summarise(comparisons, {"put": 0, "want": 3, "leave": 5}.get)["verbs"]
    assert verbs["unseen"] == {"supertag_error": 1.0, "frame_error": 1.0, "gold": 1}
    assert verbs["1-5"] == {"supertag_error": 0.5, "frame_error": 0.0, "gold": 2}
    assert verbs["21+"]["gold"] == 0


def test_the_share_of_a_gap_comes_with_an_interval():
    start, goal = [(6, 10, 10)] * 100, [(10, 10, 10)] * 100
    share, low, high = share_of_gap_closed(start, start[:50] + goal[50:], goal)
    assert share == pytest.approx(0.5)
    assert (low, high) == pytest.approx((0.4, 0.6), abs=0.02)  # as for 100 tosses of a coin


def test_the_share_of_a_gap_that_may_not_exist_has_no_upper_bound():
    start = [(6, 10, 10)] * 100
    goal, result = [(10, 10, 10), *start[1:]], [(7, 10, 10)] * 100
    assert share_of_gap_closed(start, result, goal)[2] == float("inf")


def test_mcnemar():
    assert mcnemar([True] * 9 + [False, True], [False] * 9 + [True, True]) == pytest.approx(
        22 / 1024
    )
    assert mcnemar([True], [True]) == 1


def test_paired_randomisation():
    good, bad = Matches(9, 10, 10), Matches(7, 10, 10)
    assert paired_randomisation([good] * 4, [bad] * 4) == pytest.approx(2 / 16, abs=0.015)
    assert paired_randomisation([good, bad], [bad, good]) == 1
