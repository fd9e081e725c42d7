"""`morph_lemmatizer`: each word's UD features and lemma, in agreement with its tag."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import LEMMA, MORPH, ORTH, POS, TAG
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag._arrays import Floats, numbered
from spacy_supertag._errors import ModelError
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import UNALIGNED, Aligned
from spacy_supertag.doc.heads import sentences_of
from spacy_supertag.doc.networks import initialize_tagger
from spacy_supertag.neural.dense import resize
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.weights import replace_param
from spacy_supertag.words.analyser import Analyser
from spacy_supertag.words.morphology import features_of

from .base import Pipe
from .sentence_splitter import split_into_sentences


class _Prediction(NamedTuple):
    batch: Batch
    bundles: list[int]
    lemmas: list[str]


class MorphLemmatizer(Pipe):
    _factory = "morph_lemmatizer"

    def __init__(self, vocab: Vocab, model: Model, name: str, overwrite: bool) -> None:
        super().__init__(vocab, model, name)
        self.overwrite = overwrite
        self.analyser = Analyser.learn([], [])

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.analyser.bundles) if self._is_trained else self._bundled_labels()

    def adopt(self, analyser: Analyser, weights: Floats, biases: Floats) -> None:
        """Take an output layer that was trained elsewhere, with a row for each of the bundles."""
        if (len(weights), *biases.shape) != (len(analyser.bundles),) * 2:
            raise ValueError(f"There are {len(analyser.bundles)} bundles for {len(weights)} rows.")
        output = self.model.layers[1]
        resize(output, *weights.shape)
        replace_param(output, "W", weights)
        replace_param(output, "b", biases)
        self.analyser, self._is_trained = analyser, True

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"analyser": self.analyser.to_state()}

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self.analyser = Analyser.from_state(state["analyser"])

    def predict(self, docs: Iterable[Doc]) -> _Prediction | None:
        self.require_weights()
        batch = split_into_sentences(docs)
        if not len(batch):
            return _Prediction(batch, [], [])
        try:
            vectors = self._vectors(batch)
        except ModelError as error:
            # A program may have left out the encoder, and the listeners that it knew of by name.
            warnings.warn(f"Lemmas and features are left unset. {error}", stacklevel=2)
            return None
        tags, pos = (_names(batch, attribute) for attribute in (TAG, POS))
        scores = self.model.layers[1].predict(vectors)
        return _Prediction(batch, *self.analyser.analyse(batch.texts, tags, pos, scores))

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction | None) -> None:
        if prediction is None or not prediction.batch.doc_offsets[-1]:
            return
        batch, bundles, lemmas = prediction
        # A space token is its own lemma, as in spaCy's pipelines.
        values = np.column_stack([batch.tokens(ORTH), np.zeros_like(batch.tokens(ORTH))])
        values[:, 1] = batch.string_ids(["_"])[0]
        values[batch.rows, 0] = _string_ids(batch, lemmas)
        names = self.analyser.bundles
        values[batch.rows, 1] = _string_ids(batch, [names[bundle] for bundle in bundles])
        for doc, start in zip(batch.docs, batch.doc_offsets.tolist(), strict=False):
            if len(doc):
                own = values[start : start + len(doc)]
                if not self.overwrite:
                    present = doc.to_array([LEMMA, MORPH])
                    own = np.where(present, present, own)
                doc.from_array([LEMMA, MORPH], own)

    def _start_training(self, examples: list[Example]) -> None:
        words = [
            word for own in sentences_of(Batch(eg.reference for eg in examples)) for word in own
        ]
        if not any(word.morph or word.lemma for word in words):
            raise ValueError(
                f"The training data of {self.name!r} has neither features nor lemmas. Make it "
                "from CoNLL-U with `spacy-supertag convert`."
            )
        self.analyser = Analyser.learn(words, sorted(set(map(features_of, words))))
        initialize_tagger(self.model, [eg.predicted for eg in examples], len(self.analyser.bundles))

    def _learn(self, aligned: Aligned) -> float:
        aligned.copy_sentence_starts()
        ids = numbered(self.analyser.bundles)
        gold = np.full(len(aligned.predicted), -1, np.int32)
        annotated = [bool(doc.to_array(MORPH).any()) for doc in aligned.reference.docs]
        owners, places = aligned.reference.owners, aligned.reference.places
        for owner, (doc, i), match in zip(owners, places, aligned.matches.tolist(), strict=True):
            if match != UNALIGNED and annotated[owner]:
                gold[match] = ids.get(str(doc[i].morph) or "_", -1)
        scores, backprop = self.model.begin_update(aligned.predicted)
        loss = cross_entropy(scores, gold)
        backprop(scores)
        return loss


def _names(batch: Batch, attribute: int) -> list[str]:
    ids = batch.words(attribute).tolist()
    stores = [vocab.strings for vocab in {id(doc.vocab): doc.vocab for doc in batch.docs}.values()]
    names = {one: next(own[one] for own in stores if one in own) if one else "" for one in set(ids)}
    return list(map(names.__getitem__, ids))


def _string_ids(batch: Batch, texts: Sequence[str]) -> NDArray[np.uint64]:
    distinct = numbered(texts)
    return batch.string_ids(list(distinct))[list(map(distinct.__getitem__, texts))]
