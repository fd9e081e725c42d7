import numpy as np
import pytest

from spacy_supertag.treebank.conllu import Word
from spacy_supertag.words.analyser import Analyser
from spacy_supertag.words.lemmas import Entry, Lemmatizer

TEXT = """cats/NNS/cat dogs/NNS/dog pens/NNS/pen cups/NNS/cup cities/NNS/city ladies/NNS/lady
armies/NNS/army mice/NNS/mouse Books/NNS/book Tables/NNS/table wrote/VBD/write saw/VBD/see
saw/NN/saw Paris/NNP/Paris gemacht/VVPP/machen gesagt/VVPP/sagen gelacht/VVPP/lachen"""


@pytest.fixture(scope="module")
def lemmatizer():
    entries = [Entry(*one.split("/")) for one in TEXT.split()]
    dictionary = [Entry("geese", "NNS", "goose"), Entry("mice", "NNS", "mice")]
    return Lemmatizer(**Lemmatizer.learn(entries, dictionary).to_state())


@pytest.mark.parametrize(
    "case",
    [
        *TEXT.split(),
        *("hats/NNS/hat", "parties/NNS/party", "Chairs/NNS/chair", "Mice/NNS/mouse", "s/NNS/s"),
        *("geese/NNS/goose", "co-wrote/VBD/co-write", "gefragt/VVPP/fragen", "Rome/NNP/Rome"),
        *("PARIS/NNP/Paris", "mRNAs/NNS/mRNA", "12,500/CD/12500", "Whatever/new/Whatever"),
    ],
)
def test_lemmas_of_seen_and_unseen_words(lemmatizer, case):
    form, kind, lemma = case.split("/")
    assert lemmatizer(form, kind) == lemma


def words(*rows):
    return [Word(text, 0, "", tag, pos, morph, lemma) for text, tag, pos, morph, lemma in rows]


def test_features_agree_with_the_tag_whatever_the_scores():
    bundles = ["Number=Plur", "Number=Sing", "_"]
    seen = words(("cat", "NN", "NOUN", "Number=Sing", "cat")) * 400
    seen += words(("cats", "NN", "NOUN", "Number=Plur", "cat"))  # a slip
    seen += words(*((f"{w}s", "NNS", "NOUN", "Number=Plur", w) for w in ("cat", "dog", "pen")))
    analyser = Analyser.from_state(Analyser.learn(seen, bundles).to_state())
    scores = np.tile(np.array([5, 1, 3], np.float32), (4, 1))
    found = analyser.analyse(
        ["cats", "hat", "hats", "hats"], ["NN", "NN", "NNS", ""], [""] * 4, scores.__getitem__
    )
    assert found[0].tolist() == [1, 1, 0, 0]
    assert found[1][1:] == ["hat"] * 3  # without a tag, the features choose the lemma


def test_a_treebank_with_only_universal_tags():
    seen = words(*((f"{w}y", "", "NOUN", "Number=Plur", f"{w}a") for w in ("žen", "ryb", "škol")))
    seen += words(("dny", "", "NOUN", "Number=Sing", "dny"))
    analyser = Analyser.learn(seen, ["Number=Plur", "Number=Sing"])
    found = analyser.analyse(["knihy"] * 2, [""] * 2, ["NOUN"] * 2, np.eye(2).__getitem__)
    assert (found[0].tolist(), found[1]) == ([0, 1], ["kniha", "knihy"])
