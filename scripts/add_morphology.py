"""Give a trained pipeline a `morph_lemmatizer` on its shared encoder, which stays as it is."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from thinc.api import fix_random_seed

import spacy_supertag
from spacy_supertag.corpus.treebanks import read_dependencies
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.neural.adam import FusedAdam
from spacy_supertag.neural.dense import dense
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.weights import param
from spacy_supertag.treebank.conllu import Sentence
from spacy_supertag.util.arrays import Floats, numbered
from spacy_supertag.words.analyser import Analyser
from spacy_supertag.words.lemmas import Entry
from spacy_supertag.words.morphology import features_of
from spacy_supertag.words.vocabulary import common_words

NAME, ENCODER = "morph_lemmatizer", "shared_encoder"
EPOCHS, BATCH_WORDS, RATE = 12, 500, 0.01
INFLECTED = {"NNS": "NOUN", "JJR": "ADJ", "JJS": "ADJ", "RBR": "ADV", "RBS": "ADV"}
INFLECTED |= dict.fromkeys(("VBD", "VBN", "VBG", "VBZ"), "VERB")

Head = tuple[Sequence[str], Floats, Floats]  # the FEATS, a row of weights and a bias for each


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


def fit_head(nlp: Language, sentences: Sequence[Sentence]) -> Head:
    """Softmax regression on the encoder's vectors."""
    fix_random_seed(0)
    gold = [features_of(word) for sentence in sentences for word in sentence]
    bundles = numbered(sorted(set(gold)))
    labels = np.array([bundles[bundle] for bundle in gold], np.int32)
    encoder: Any = nlp.get_pipe(ENCODER)
    docs = (doc_from_sentences(nlp.vocab, [[word.text for word in own]]) for own in sentences)
    vectors = np.vstack([doc.tensor for doc in encoder.pipe(docs)])
    layer, optimizer = dense(len(bundles), vectors.shape[1]), FusedAdam(RATE, L2=0.01, grad_clip=0)
    layer.initialize()
    for epoch in range(EPOCHS):
        optimizer.learn_rate = RATE * (1 - epoch / EPOCHS)
        for rows in np.array_split(np.random.permutation(len(gold)), len(gold) // BATCH_WORDS + 1):
            scores, backprop = layer.begin_update(vectors[rows])
            cross_entropy(scores, labels[rows])
            backprop(scores)
            layer.finish_update(optimizer)
    return list(bundles), param(layer, "W"), param(layer, "b")


def add_morph_lemmatizer(
    nlp: Language, sentences: Sequence[Sentence], head: Head | None = None
) -> None:
    """Add it at the end, in place of any that is there. Without a `head`, fit one."""
    bundles, weights, biases = head or fit_head(nlp, sentences)
    words = [word for sentence in sentences for word in sentence]
    analyser = Analyser.learn(words, bundles, english_inflections() if nlp.lang == "en" else ())
    if NAME in nlp.component_names:
        nlp.remove_pipe(NAME)
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "upstream": ENCODER}
    model = {"tok2vec": listener | {"width": weights.shape[1]}}
    pipe: Any = nlp.add_pipe(NAME, config={"model": model})
    pipe.adopt(analyser, weights, biases)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pipeline")
    parser.add_argument("treebank", nargs="+", help="CoNLL-U with lemmas and features")
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    pipeline = spacy_supertag.load(options.pipeline, exclude=[NAME])
    add_morph_lemmatizer(pipeline, list(read_dependencies(options.treebank)))
    pipeline.to_disk(options.output)
