"""What a case can expect."""

import pytest

from spacy_supertag.corpus.cases import holds


@pytest.mark.parametrize(
    ("key", "right", "wrong"),
    [
        ("sentences", ["Her dog barked.", "We left."], ["Her dog barked. We left."]),
        ("tokens", ["Her", "dog", "barked", ".", "We", "left", "."], ["Her"]),
        ("tags", {"dog": "NN"}, {"dog": "NN", "barked": "VBN"}),
        ("lemmas", {"left": "leave"}, {"cat": "cat"}),
        ("constituent", ["NP", "Her dog"], ["VP", "Her dog"]),
        ("arcs", [["Her", "nmod", "dog"]], [["Her", "nmod", "dog"], ["dog", "nsubj", "left"]]),
        ("predicate", ["barked", {"subject": "Her dog"}], ["barked", {"subject": "We"}]),
        ("predicate", ["dog", None], ["barked", None]),
    ],
)
def test_what_is_expected_holds_or_not(nlp, key, right, wrong):
    doc = nlp("Her dog barked. We left.")
    assert holds(doc, {key: right})
    assert not holds(doc, {key: wrong})


def test_an_unknown_key_is_refused(nlp):
    with pytest.raises(ValueError, match="cannot expect 'tag'"):
        holds(nlp("Go."), {"tag": {}})
