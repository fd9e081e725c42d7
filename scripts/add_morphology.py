"""Give a trained pipeline a `morph_lemmatizer` on its shared encoder, which stays as it is."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_dependencies
from spacy_supertag.training.morphology import NAME, add_morph_lemmatizer, fit_head
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.words.lemmas import Entry
from spacy_supertag.words.vocabulary import common_words

INFLECTED = {"NNS": "NOUN", "JJR": "ADJ", "JJS": "ADJ", "RBR": "ADV", "RBS": "ADV"}
INFLECTED |= dict.fromkeys(("VBD", "VBN", "VBG", "VBZ"), "VERB")


def english_inflections() -> Iterator[Entry]:
    """The inflected forms of common words, from LemmInflect's dictionary."""
    import lemminflect

    slips = []
    for word in common_words():
        tags = lemminflect.getAllInflections(word)
        for tag in sorted(INFLECTED.keys() & tags.keys()):
            for form in tags[tag]:
                lemmas = lemminflect.getAllLemmas(form, INFLECTED[tag]).get(INFLECTED[tag], ())
                lemma = next((one for one in lemmas if one != form), word) if form != word else word
                if form != word or len(tags[tag]) == 1:
                    yield Entry(form, tag, lemma)
                    if tag in ("VBD", "VBN"):  # which taggers confuse
                        slips += [Entry(form, "VBD", lemma), Entry(form, "VBN", lemma)]
    yield from slips


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pipeline")
    parser.add_argument("treebank", nargs="+", help="CoNLL-U with lemmas and features")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    nlp = spacy_supertag.load(options.pipeline, exclude=[NAME])
    treebank = list(read_dependencies(options.treebank))
    dictionary = english_inflections() if nlp.lang == "en" else ()
    add_morph_lemmatizer(nlp, treebank, fit_head(nlp, treebank), dictionary)
    save_pipeline(nlp, options.output)
