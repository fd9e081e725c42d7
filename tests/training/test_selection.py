"""What a teacher is given to label, and the second opinion on its labels."""

import numpy as np
import pytest

from spacy_supertag.training.multitask.assembly import require_network
from spacy_supertag.training.multitask.distillation import label
from spacy_supertag.training.multitask.selection import rare_kind, select


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Storm Closes Northern Harbour", "headline"),
        ("Ann wrote the words and Bob the music.", "gapping"),
        ("Ann went to Rome and her son to Paris.", "gapping"),
        ("Cats hunt mice and dogs guard sheep.", "joined clauses"),
        ("The letters mailed on Friday arrived late.", "reduced relative"),
        ("That it rained spoiled the day.", "clausal subject"),
        ("We insist that he pay the bill.", "subjunctive"),
        ("That man bought apples and pears.", None),
    ],
)
def test_the_patterns_find_a_construction_however_it_was_parsed(nlp, text, kind):
    assert rare_kind(nlp(text)[:]._.tree) == kind


def test_rare_and_doubtful_sentences_come_first(nlp):
    plain, rare = "She left .".split(), "We insist that he pay .".split()  # noqa: SIM905
    doubtful = "time flies like fruit flies like that".split()  # noqa: SIM905
    chosen = select(nlp, [plain, rare, *[plain] * 30, doubtful], len(rare) + len(doubtful))
    assert chosen == [rare, doubtful]


def test_another_parsers_arcs_move_the_spans_towards_them(nlp):
    words = "They discussed the plan on the table .".split()  # noqa: SIM905

    def long_object(head_of_on):
        heads = head_of_on and np.array([1, 1, 3, 1, head_of_on, 6, 4, 1], np.int32)
        (spans,) = (one.spans for one in label(require_network(nlp), [words], other_heads=heads))
        return float(spans["marginal"][(spans["ends"] == [2, 6]).all(axis=1)].sum())

    assert long_object(1) < long_object(None) < long_object(3)


@pytest.mark.parametrize("has_sections", [False, True])
def test_only_an_article_gets_crafts_label_for_headings(nlp, has_sections):
    network = require_network(nlp)
    words = ["Materials", "and", "methods"]
    (spans,) = (one.spans for one in label(network, [words], has_sections))
    taught = spans["labels"][:, 0][spans["shares"][:, 0] > 0]
    names = network.inventory.trees.span_labels[0]
    assert any("HEADING" in names[i] for i in taught) == has_sections
