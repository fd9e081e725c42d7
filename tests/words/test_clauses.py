"""The same features from the relations of UD and of spaCy's pipelines."""

import numpy as np
import pytest

from spacy_supertag.words.clauses import Clauses

INDICATIVE = "Mood=Ind|Number=Plur|Person=3|Tense=Pres|VerbForm=Fin"
LEMMAS = {"is": "be", "were": "be"}


# A word is its form, tag, relation and head.
@pytest.mark.parametrize(
    ("parse", "verb", "features"),
    [
        ("if/IN/mark/3 I/PRP/nsubj/3 were/VBD/cop/3 you/PRP/ROOT/3", 2, "Mood=Sub Person=1"),
        ("if/IN/mark/2 I/PRP/nsubj/2 were/VBD/ROOT/2 you/PRP/attr/2", 2, "Mood=Sub Person=1"),
        (
            "it/PRP/expl/2 is/VBZ/cop/2 vital/JJ/ROOT/2 she/PRP/nsubj:pass/5 be/VBP/aux:pass/5 "
            "told/VBN/csubj/2",
            4,
            "Mood=Sub Number=Sing",
        ),
        (
            "it/PRP/nsubj/1 is/VBZ/ROOT/1 vital/JJ/acomp/1 she/PRP/nsubjpass/5 be/VBP/auxpass/5 "
            "told/VBN/ccomp/1",
            4,
            "Mood=Sub Number=Sing",
        ),
        ("we/PRP/ROOT/0 who/WP/nsubj/2 know/VBP/acl:relcl/0", 2, "Mood=Ind Person=1"),
        ("we/PRP/ROOT/0 who/WP/nsubj/2 know/VBP/relcl/0", 2, "Mood=Ind Person=1"),
        ("he/PRP/nsubj/3 and/CC/cc/2 she/PRP/conj/0 were/VBD/ROOT/3", 3, "Mood=Ind Number=Plur"),
        ("he/PRP/nsubj/3 and/CC/cc/0 she/PRP/conj/0 were/VBD/ROOT/3", 3, "Mood=Ind Number=Plur"),
    ],
)
def test_both_schemes(parse, verb, features):
    forms, tags, relations, heads = zip(*(word.split("/") for word in parse.split()), strict=True)
    bundles = [INDICATIVE if tag in ("VBD", "VBP") else "_" for tag in tags]
    lemmas = [LEMMAS.get(form, form) for form in forms]
    Clauses(forms, tags, np.array(heads, np.int32), relations, bundles, lemmas).revise()
    assert set(features.split()) <= set(bundles[verb].split("|"))
