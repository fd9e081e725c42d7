"""`pp_resolver`: a head and a probability for each prepositional phrase."""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import noop

from spacy_supertag._loading import load_any_parser
from spacy_supertag.attachment.discriminative import FEATURES
from spacy_supertag.attachment.problems import quadruple
from spacy_supertag.attachment.resolver import Answer, Parses, Resolver
from spacy_supertag.attachment.terms import Terms
from spacy_supertag.doc import records
from spacy_supertag.doc.attachments import store_attachments
from spacy_supertag.doc.batch import Batch, doc_from_sentences
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.doc.parses import entity_classes, read_parses
from spacy_supertag.doc.repair import repair

from .base import Pipe
from .cluster_parser import clusters_from
from .sentence_splitter import split_into_sentences


class Resolution(NamedTuple):
    head: str
    label: str
    probability: float


class _Prediction(NamedTuple):
    batch: Batch
    parses: Parses
    answers: list[Answer]
    is_parsed: bool  # whether the Docs have the parses, and not only copies of them


@cache
def _bundled_parsers() -> Language:
    return load_any_parser(None, ["pp_resolver"])


def _parsed_copies(batch: Batch) -> Batch:
    if len(_bundled_parsers().vocab) > 150_000:  # it keeps every word that it meets
        _bundled_parsers.cache_clear()
    nlp = _bundled_parsers()
    return Batch([nlp(doc_from_sentences(nlp.vocab, batch.sentences))])


class PpResolver(Pipe):
    _factory = "pp_resolver"
    _resolver: Resolver

    def __init__(self, vocab: Vocab, name: str, repair: bool) -> None:
        super().__init__(vocab, noop(), name)
        self.repair = repair

    @property
    def _clusters(self) -> dict[str, str]:
        return self._resolver.terms.clusters

    @_clusters.setter
    def _clusters(self, clusters: dict[str, str]) -> None:
        self._resolver = self._resolver._replace(terms=Terms(clusters))

    def _state(self) -> dict[str, Any]:
        return self._resolver.to_state()

    def _set_state(self, state: dict[str, Any]) -> None:
        self._resolver = Resolver.from_state(state)

    def resolve(self, verb: str, noun: str, preposition: str, inside: str) -> Resolution:
        """Whether `preposition inside` belongs to the verb ("V") or to its object ("N")."""
        self._require_weights()
        rows = self._resolver.terms.rows([quadruple(verb, noun, preposition, inside)])
        on_verb, on_noun = self._resolver.lexical.marginals(rows)[0].tolist()
        if on_verb >= on_noun:
            return Resolution(verb, "V", on_verb)
        return Resolution(noun, "N", on_noun)

    def predict(self, docs: Iterable[Doc]) -> list[_Prediction]:
        self._require_weights()
        groups: dict[bool, list[Doc]] = {}
        for doc in docs:
            is_parsed = doc.has_annotation("DEP") or records.has_trees(doc)
            groups.setdefault(is_parsed, []).append(doc)
        predictions = []
        for is_parsed, own in groups.items():
            batch = Batch(own) if is_parsed else split_into_sentences(own)
            classes = entity_classes(batch, self._resolver.classes)
            parses = read_parses(batch if is_parsed else _parsed_copies(batch), classes)
            predictions.append(
                _Prediction(batch, parses, self._resolver.answers(parses), is_parsed)
            )
        return predictions

    def set_annotations(self, docs: Iterable[Doc], predictions: list[_Prediction]) -> None:
        for batch, parses, answers, is_parsed in predictions:
            store_attachments(batch, answers)
            if self.repair and is_parsed:
                repair(batch, parses, answers)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        dev: str | Path | None = None,
        text: str | Path | None = None,
        lines: bool = False,
        parser: str | Path | None = None,
        clusters: str | Path | None = "bundled",
        features: str = "clusters",
        collective: bool = True,
        uniform_start: bool = False,
        work: str | Path | None = None,
        jobs: int = 1,
    ) -> None:
        """All the training is done here. See docs/attachment.md for the settings."""
        if features not in FEATURES:
            raise ValueError(f"features is {features!r}. It must be one of {', '.join(FEATURES)}.")
        # spaCy imports every component for every pipeline, and few of those will train.
        from spacy_supertag.training.attachment import Settings, train_resolver

        model = None if parser is None else str(parser)
        settings = Settings(
            dev, text, lines, model, features, collective, uniform_start, work, jobs
        )

        def start(examples: list[Example]) -> None:
            docs = [example.reference for example in examples]
            self._resolver = train_resolver(docs, Terms(clusters_from(clusters)), settings)

        self._initialize(get_examples, start)

    def _learn(self, aligned: Aligned) -> float:
        return 0.0
