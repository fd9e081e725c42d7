"""`supertagger`: each word's likeliest supertags, and its part of speech."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import POS, TAG
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag._arrays import Floats, Ints, offsets_of, runs
from spacy_supertag.doc import records, tagging
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.neural import _rows
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.labels import common_labels
from spacy_supertag.neural.tagger import initialize_tagger
from spacy_supertag.pcfg.forests import Forest, tagged
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.lifts import Lifts

from .base import Pipe
from .sentence_splitter import split_into_sentences

_LEAST_SHARE_OF_BEST = 1e-3
_RUN_WORDS = 1000


class _Prediction(NamedTuple):
    batch: Batch
    free: tagging.Bits
    supertags: Ints
    probabilities: Floats


class Supertagger(Pipe):
    _factory = "supertagger"

    def __init__(self, vocab: Vocab, model: Model, name: str, n_best: int, overwrite: bool) -> None:
        if n_best < 1:
            raise ValueError(f"n_best is {n_best}. It must be at least 1.")
        super().__init__(vocab, model, name)
        self.n_best, self.overwrite = n_best, overwrite
        self._labels: list[str] = []
        self._lifts: Lifts | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._labels) if self._is_trained else self._bundled_labels()

    def _state(self) -> dict[str, Any]:
        lifts = self._lifts and self._lifts.to_state()
        return super()._state() | {"labels": self._labels, "lifts": lifts}

    def _set_state(self, state: dict[str, Any]) -> None:
        super()._set_state(state)
        self._labels = list(state["labels"])
        self._lifts = state["lifts"] and Lifts.from_state(state["lifts"])

    def _learn_from(self, lexicon: Lexicon) -> None:
        """Favour the supertags that raw text gave each word in a parser's lexicon."""
        self._require_weights()
        self._lifts = Lifts.from_lexicon(lexicon, self._labels) if lexicon.evidence else None

    def _forests(self, docs: Iterable[Doc], lexicon: Lexicon) -> Iterator[Forest | None]:
        """Each sentence's n-best supertags, as symbols of a parser's lexicon."""
        batch, _, supertags, probabilities = self.predict(docs)
        ids = np.array([*(lexicon.supertags.get(name, -1) for name in self._labels), -1], np.int32)
        return tagged(lexicon, batch.texts, batch.sentence_lengths, ids[supertags], probabilities)

    def predict(self, docs: Iterable[Doc]) -> _Prediction:
        self._require_weights()
        batch = split_into_sentences(docs, self.overwrite and not self._listens)
        free = tagging.free_tags(batch, self.overwrite)
        kept = np.where(free & tagging.GUESSED_TAG, 0, batch.words(TAG))
        supertags = np.empty((len(batch), self.n_best), np.int32)
        probabilities = np.empty(supertags.shape, np.float32)
        if len(batch):
            vectors = self._vectors(batch)
            for _, words in runs(batch.sentence_lengths, _RUN_WORDS):
                scores = self.model.layers[1].predict(vectors[words])
                _rows.softmax(scores)
                if self._lifts:
                    self._lifts.apply(scores, batch.texts[words])
                tagging.keep_to_tags(scores, self._labels, kept[words])
                supertags[words], probabilities[words] = _rows.best_columns(
                    scores, self.n_best, _LEAST_SHARE_OF_BEST
                )
        return _Prediction(batch, free, supertags, probabilities)

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction) -> None:
        batch, free, supertags, probabilities = prediction
        found = supertags >= 0
        names = tuple(map(self._labels.__getitem__, supertags[found].tolist()))
        values = tuple(probabilities[found].tolist())
        bounds = offsets_of(found.sum(axis=1)).tolist()
        words = list(map(slice, bounds, bounds[1:]))
        tagging.assign(batch, [names[start] for start in bounds[:-1]], free)
        pairs = [tuple(chain(*zip(names[word], values[word], strict=True))) for word in words]
        batch.store(records.CANDIDATES, pairs)
        guessed_pos = (free >> 1) * batch.words(POS).astype(np.int64)
        batch.store(records.GUESSES, (free & 1 | guessed_pos << 1).tolist())

    def _start_training(self, examples: list[Example]) -> None:
        self._labels = common_labels(Counter(filter(None, Aligned(examples).supertags())))
        self._lifts = None
        if not self._labels:
            raise ValueError(
                f"The training data of {self.name!r} has no supertags. Make it with "
                "`spacy-supertag convert`, or set Token._.supertag and keep the user data."
            )
        initialize_tagger(self.model, [eg.predicted for eg in examples], len(self._labels))

    def _learn(self, aligned: Aligned) -> float:
        aligned.copy_sentence_starts()
        ids: dict[str | None, int] = {label: i for i, label in enumerate(self._labels)}
        gold = np.array([ids.get(supertag, -1) for supertag in aligned.supertags()], np.int32)
        scores, backprop = self.model.begin_update(aligned.predicted)
        loss = cross_entropy(scores, gold)
        backprop(scores)
        return loss
