"""`supertagger`: each word's likeliest supertags, and its part of speech."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.engine import TagModel
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.labels import common_labels
from spacy_supertag.pcfg.forests import Forest, tagged
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.lifts import Lifts

from .adapters.gold import Aligned
from .adapters.networks import initialize_tagger
from .analysing import AnalysingPipe, Prediction


class Supertagger(AnalysingPipe):
    _factory, _role, _core_type = "supertagger", "tagger", TagModel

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

    def learn_from(self, lexicon: Lexicon) -> None:
        """Favour the supertags that raw text gave each word in a parser's lexicon."""
        self.require_weights()
        self._lifts = Lifts.from_lexicon(lexicon, self._labels) if lexicon.evidence else None

    def forests(self, docs: Iterable[Doc], lexicon: Lexicon) -> Iterator[Forest | None]:
        """Each sentence's n-best supertags, as symbols of a parser's lexicon."""
        prediction: Prediction = self.predict(docs)
        batch, analysis = prediction.batch, prediction.analysis
        assert analysis.supertags
        assert analysis.candidates
        names, (ids, probabilities) = analysis.supertags.names, analysis.candidates
        symbols = np.array([*(lexicon.supertags.get(name, -1) for name in names), -1], np.int32)
        return tagged(lexicon, batch.texts, batch.sentence_lengths, symbols[ids], probabilities)

    def _core_arguments(self) -> tuple[Any, ...]:
        return self.model, self._labels, self._lifts

    def set_annotations(self, docs: Iterable[Doc], prediction: Prediction) -> None:
        prediction.write_supertags()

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
