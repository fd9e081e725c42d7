"""`morph_lemmatizer`: each word's UD features and lemma, in agreement with its tag."""

import warnings
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LEMMA, MORPH, ORTH, POS, TAG
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.heads import sentences_of
from spacy_supertag.doc.schemes import is_converted
from spacy_supertag.errors import ModelError
from spacy_supertag.neural.dense import resize
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.weights import replace_param
from spacy_supertag.scheme.words import spacy_lemmas
from spacy_supertag.util.arrays import Floats, numbered
from spacy_supertag.words.analyser import Analyser
from spacy_supertag.words.clauses import Clauses
from spacy_supertag.words.morphology import NO_FEATURES, features_of

from .adapters.gold import UNALIGNED, Aligned
from .adapters.networks import initialize_tagger
from .base import Pipe
from .sentence_splitter import split_into_sentences

_SET = [LEMMA, MORPH]


class _Prediction(NamedTuple):
    batch: Batch
    bundles: list[str]
    lemmas: list[str]


def _morph_key(token: Any, _: str) -> int:
    """Unlike the text, it tells a word without features from one that is not annotated."""
    return int(token.morph.key)


def morph_lemmatizer_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    examples = list(examples)
    features = Scorer.score_token_attr(examples, "morph", getter=_morph_key)
    return features | Scorer.score_token_attr(examples, "lemma")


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
        self.analyser = analyser
        self._changed()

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
        tags, pos = batch.names(batch.words(TAG)), batch.names(batch.words(POS))
        converted = [words for doc, words in batch.by_doc() if is_converted(doc)]
        for words in converted:  # the features were learned with UD's parts of speech
            pos[words] = [""] * len(pos[words])
        output = self.model.layers[1]
        is_english = batch.docs[0].lang_ == "en"
        places, lemmas = self.analyser.analyse(
            batch.texts, tags, pos, lambda at: output.predict(vectors[at]), is_english
        )
        bundles = list(map(self.analyser.bundles.__getitem__, places.tolist()))
        if is_english:
            Clauses(batch.texts, tags, *batch.arcs(), bundles, lemmas).revise()
        for words in converted:
            lemmas[words] = spacy_lemmas(batch.texts[words], tags[words], lemmas[words])
        return _Prediction(batch, bundles, lemmas)

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction | None) -> None:
        if prediction is None or not prediction.batch.doc_offsets[-1]:
            return
        batch, bundles, lemmas = prediction
        values = np.empty((batch.doc_offsets[-1], 2), np.uint64)
        if len(batch) < len(values):
            # A space token is its own lemma, as in spaCy's pipelines.
            values[:, 0], values[:, 1] = batch.tokens(ORTH), batch.string_ids([NO_FEATURES])
        rows = batch.rows if batch.has_spaces else slice(None)
        values[rows, 0] = batch.string_ids(lemmas)
        values[rows, 1] = batch.string_ids(bundles)
        for doc, (start, end) in zip(batch.docs, pairwise(batch.doc_offsets.tolist()), strict=True):
            own: Any = values[start:end]
            if not self.overwrite:
                present: Any = doc.to_array(_SET)
                if np.count_nonzero(present):
                    np.copyto(own, present, where=present != 0)
            doc.from_array(_SET, own)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        if self._keeps_weights(examples):
            return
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
        self._changed()

    def get_loss(self, examples: Iterable[Example], scores: Floats) -> tuple[float, Floats]:
        aligned = Aligned(examples)
        ids = numbered(self.analyser.bundles)
        gold = np.full(len(aligned.predicted), -1, np.int32)
        annotated = [bool(doc.to_array(MORPH).any()) for doc in aligned.reference.docs]
        owners, places = aligned.reference.owners, aligned.reference.places
        for owner, (doc, i), match in zip(owners, places, aligned.matches.tolist(), strict=True):
            if match != UNALIGNED and annotated[owner]:
                gold[match] = ids.get(str(doc[i].morph) or NO_FEATURES, -1)
        d_scores = scores.copy()
        return cross_entropy(d_scores, gold), d_scores
