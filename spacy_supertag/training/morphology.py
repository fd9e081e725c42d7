"""Giving a trained pipeline a `morph_lemmatizer` on its shared encoder, which stays as it is."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from thinc.api import Model

from ..doc.batch import doc_from_sentences
from ..neural.dense import dense, resize
from ..neural.heads import cross_entropy
from ..neural.weights import param
from ..treebank.conllu import Sentence
from ..util.arrays import Floats, Ints, numbered
from ..words.analyser import Analyser
from ..words.lemmas import Entry
from ..words.morphology import features_of
from .loop import Plan, train

NAME, _ENCODER = "morph_lemmatizer", "shared_encoder"
_EPOCHS, _BATCH_WORDS, _FEWEST_STEPS, _RATE, _WEIGHT_DECAY = 12, 500, 50, 0.01, 0.01


class Head(NamedTuple):
    """The FEATS, and the layer that scores them."""

    bundles: Sequence[str]
    layer: Model

    @property
    def models(self) -> list[Model]:
        return [self.layer]

    def learn(self, batch: tuple[Floats, Ints], dropout: float) -> Counter[str]:
        vectors, labels = batch
        scores, backprop = self.layer.begin_update(vectors)
        cross_entropy(scores, labels)
        backprop(scores)
        return Counter(words=len(labels))


def fit_head(nlp: Language, sentences: Sequence[Sentence]) -> Head:
    """Softmax regression on the encoder's vectors."""
    gold = [features_of(word) for sentence in sentences for word in sentence]
    bundles = numbered(sorted(set(gold)))
    labels = np.array([bundles[bundle] for bundle in gold], np.int32)
    encoder: Any = nlp.get_pipe(_ENCODER)
    docs = (doc_from_sentences(nlp.vocab, [[word.text for word in own]]) for own in sentences)
    vectors = np.vstack([doc.tensor for doc in encoder.pipe(docs)])
    head = Head(list(bundles), dense())
    resize(head.layer, len(bundles), vectors.shape[1])
    steps = max(_EPOCHS * len(gold) // _BATCH_WORDS, _FEWEST_STEPS)
    drawn = np.random.default_rng(0).integers(len(gold), size=(steps, _BATCH_WORDS))
    batches = ((vectors[rows], labels[rows]) for rows in drawn)
    train(head, batches, Plan(steps, _RATE, _WEIGHT_DECAY))
    return head


def add_morph_lemmatizer(
    nlp: Language, sentences: Sequence[Sentence], head: Head, dictionary: Iterable[Entry] = ()
) -> None:
    """Add it at the end, in place of any that is there."""
    words = [word for sentence in sentences for word in sentence]
    weights, biases = param(head.layer, "W"), param(head.layer, "b")
    if NAME in nlp.component_names:
        nlp.remove_pipe(NAME)
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "upstream": _ENCODER}
    model = {"tok2vec": listener | {"width": weights.shape[1]}}
    pipe: Any = nlp.add_pipe(NAME, config={"model": model})
    pipe.adopt(Analyser.learn(words, head.bundles, dictionary), weights, biases)
