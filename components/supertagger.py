"""`supertagger`: each word's likeliest supertags, and its part of speech."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from spacy_supertag.doc import tags
from spacy_supertag.engine import TagModel
from spacy_supertag.neural.heads import cross_entropy
from spacy_supertag.neural.labels import common_labels
from spacy_supertag.pcfg.forests import Forest, tagged
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.lifts import Lifts
from spacy_supertag.treebank.frames import split_supertag
from spacy_supertag.treebank.labels import is_verb
from spacy_supertag.util.arrays import Floats

from .adapters.gold import UNALIGNED, Aligned
from .adapters.networks import initialize_tagger
from .joint import Analysed, JointPipe, analyse, engine_of
from .sentence_splitter import split_into_sentences


def _share(right: list[bool]) -> float | None:
    return sum(right) / len(right) if right else None


def supertagger_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    aligned, pairs = Aligned(examples), []
    for (doc, i), match in zip(aligned.reference.places, aligned.matches, strict=True):
        if gold := tags.supertag(doc[i]):
            our_doc, our_i = aligned.predicted.places[match]
            pairs.append(("" if match == UNALIGNED else tags.supertag(our_doc[our_i]) or "", gold))
    return {
        "supertag_acc": _share([ours == gold for ours, gold in pairs]),
        "verb_supertag_acc": _share([ours == gold for ours, gold in pairs if is_verb(gold)]),
        "tag_acc": _share([split_supertag(a)[0] == split_supertag(b)[0] for a, b in pairs]),
    }


class Supertagger(JointPipe):
    _factory, _role, _core_type = "supertagger", "tagger", TagModel

    def __init__(
        self, nlp: Language, model: Model, name: str, n_best: int, overwrite: bool
    ) -> None:
        if n_best < 1:
            raise ValueError(f"n_best is {n_best}. It must be at least 1.")
        super().__init__(nlp, model, name)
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
        batch = split_into_sentences(docs)
        engine, vectors = engine_of([self], batch)
        analysis = analyse(engine, batch, vectors, self.overwrite).analysis
        assert analysis.supertags
        assert analysis.candidates
        names, (ids, probabilities) = analysis.supertags.names, analysis.candidates
        symbols = np.array([*(lexicon.supertags.get(name, -1) for name in names), -1], np.int32)
        return tagged(lexicon, batch.texts, batch.sentence_lengths, symbols[ids], probabilities)

    def _core_arguments(self) -> tuple[Any, ...]:
        return self.model, self._labels, self._lifts

    def _annotate(self, analysed: Analysed) -> None:
        analysed.write_supertags()

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        if self._keeps_weights(examples):
            return
        self._labels = common_labels(Counter(filter(None, Aligned(examples).supertags())))
        self._lifts = None
        if not self._labels:
            raise ValueError(
                f"The training data of {self.name!r} has no supertags. Make it with "
                "`spacy-supertag convert`, or set Token._.supertag and keep the user data."
            )
        initialize_tagger(self.model, [eg.predicted for eg in examples], len(self._labels))
        self._changed()

    def get_loss(self, examples: Iterable[Example], scores: Floats) -> tuple[float, Floats]:
        ids: dict[str | None, int] = {label: i for i, label in enumerate(self._labels)}
        gold = [ids.get(supertag, -1) for supertag in Aligned(examples).supertags()]
        d_scores = scores.copy()
        return cross_entropy(d_scores, np.array(gold, np.int32)), d_scores
