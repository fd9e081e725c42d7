"""The compiled features of a spelling against their definition, which trained weights rely on."""

import random
import re

import pytest

from spacy_supertag.treebank._letters import shape
from spacy_supertag.treebank.spelling import fold, hash_text, plain, spelling_hashes


def plain_shape(word):
    classes = (
        "d" if char.isdigit() else "X" if char.isupper() else "x" if char.isalpha() else char
        for char in word[:40]
    )
    return re.sub(r"(.)\1{2,}", r"\1\1", "".join(classes))


def plain_hashes(word):
    word = plain(word)
    folded = re.sub(r"\d", "0", word.lower())
    features = [
        "w" + folded,
        "s" + plain_shape(word),
        "c" + word[:1] + str(min(len(word), 9)),
        *(f"p{size}{folded[:size]}" for size in (2, 3, 5)),
        *(f"e{size}{folded[-size:]}" for size in (1, 2, 3, 4)),
    ]
    return [hash_text(feature) for feature in features]


@pytest.mark.parametrize("letters", ["abXY12", "aA7-.'`\n", "éÉßİǅ٣²中😀\ud800\u0301\u00ad\0"])
def test_hashes_of_any_word(letters):
    rng = random.Random(0)
    words = ["".join(rng.choices(letters, k=size)) for size in [*range(12), 50] * 30]
    assert spelling_hashes(words).tolist() == list(map(plain_hashes, words))


def test_shape_and_fold():
    assert (shape("Hello-7"), fold("Hello-7")) == ("Xxx-d", "hello-0")
