import numpy as np

from spacy_supertag.dependency._roles import best_relations
from spacy_supertag.dependency.roles import unique_roles

NAMES = ["nsubj", "nsubj:pass", "nsubj:outer", "obj", "obl"]


def chosen(heads, *rows):
    scores = np.log(np.float32(rows) + 1e-6)
    return [NAMES[i] for i in best_relations(scores, np.int32(heads), unique_roles(NAMES))]


def test_the_word_with_more_to_lose_keeps_the_role():
    rows = [0.6, 0, 0, 0, 0.4], [0, 0.9, 0, 0, 0.1], [1, 0, 0, 0, 0]
    assert chosen([2, 2, 2], *rows)[:2] == ["obl", "nsubj:pass"]


def test_a_second_subject_may_become_the_object_but_not_a_second_one():
    sure, unsure = [1, 0, 0, 0, 0], [0.5, 0, 0, 0.4, 0.1]
    assert chosen([3, 3, 3, 3], sure, unsure, unsure, sure)[:3] == ["nsubj", "obj", "obl"]


def test_an_outer_subject_and_the_subjects_of_other_heads_stay():
    outer, subject = [0, 0, 1, 0, 0], [1, 0, 0, 0, 0]
    assert chosen([2, 2, 3, 3], outer, subject, subject, subject)[:3] == [
        "nsubj:outer",
        "nsubj",
        "nsubj",
    ]
