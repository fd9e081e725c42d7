"""Features and lemmas in a language with more kinds of word than a small treebank can teach."""

import pickle
from itertools import product

import numpy as np

from spacy_supertag.files import model_files
from spacy_supertag.treebank.conllu import Word
from spacy_supertag.words.analyser import Analyser

ENDINGS = ["".join(letters) for letters in product("aeiou", "klmnr", "aeiou")]
BUNDLES = [f"Case={number}" for number in range(len(ENDINGS))]


def test_an_ending_tells_the_features_and_a_wrong_tag_does_not_spoil_the_lemma():
    words = [
        Word(stem + ending, 0, "dep", f"N{number}", "NOUN", BUNDLES[number], stem)
        for stem in ("hrad", "most", "stol")
        for number, ending in enumerate(ENDINGS)
    ]
    state = model_files.pack(Analyser.learn(words, BUNDLES).to_state())
    analyser = pickle.loads(pickle.dumps(Analyser.from_state(model_files.unpack(state, ""))))
    forms = [f"plot{ENDINGS[7]}", f"hrad{ENDINGS[90]}"]
    bundles, lemmas = analyser.analyse(
        forms, ["N1", "N2"], ["NOUN"] * 2, lambda places: np.zeros((len(places), len(BUNDLES)))
    )
    assert (bundles.tolist(), lemmas) == ([7, 90], ["plot", "hrad"])
