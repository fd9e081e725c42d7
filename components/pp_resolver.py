"""`pp_resolver`: a head and a probability for each prepositional phrase."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import noop

from spacy_supertag.attachment.discriminative import FEATURES
from spacy_supertag.attachment.problems import quadruple
from spacy_supertag.attachment.resolver import Answer, Parses, Resolver
from spacy_supertag.attachment.terms import Terms
from spacy_supertag.doc import records
from spacy_supertag.doc.attachments import store_attachments
from spacy_supertag.doc.batch import Batch, doc_from_sentences
from spacy_supertag.engine import AttachmentModel, Attachments
from spacy_supertag.loading import load_any_parser

from .adapters.gold import Aligned
from .adapters.parses import entity_classes, read_parses
from .adapters.repair import repair
from .analysing import AnalysingPipe, engine_for, token_batch
from .cluster_parser import clusters_from
from .relay import Relayed
from .sentence_splitter import split_into_sentences


class Resolution(NamedTuple):
    head: str
    label: str
    probability: float


class _Found(NamedTuple):
    batch: Batch
    attachments: Attachments
    repairs: tuple[Parses, list[Answer]] | None = None  # for parses that the engine did not make


def _has_heads(doc: Doc) -> bool:
    return len(doc) > 0 and doc.has_annotation("DEP")


@cache
def _bundled_parsers(folder: Path) -> Language:
    return load_any_parser(folder, ["pp_resolver", "supertagger", "morph_lemmatizer"])


class PpResolver(AnalysingPipe):
    _factory, _role, _core_type = "pp_resolver", "attachments", AttachmentModel
    _resolver: Resolver

    def __init__(
        self, vocab: Vocab, name: str, repair: bool, train: Callable[..., Resolver]
    ) -> None:
        """`train` runs whole pipelines over raw text, so it comes from the layer above."""
        super().__init__(vocab, noop(), name)
        self.repair, self._train = repair, train

    @property
    def labels(self) -> tuple[str, ...]:
        """Those of `resolve`."""
        return "V", "N"

    @property
    def resolver(self) -> Resolver:
        self.require_weights()
        return self._resolver

    @resolver.setter
    def resolver(self, resolver: Resolver) -> None:
        self._resolver, self._is_trained = resolver, True

    @property
    def clusters(self) -> dict[str, str]:
        return self.resolver.terms.clusters

    @clusters.setter
    def clusters(self, clusters: dict[str, str]) -> None:
        self._resolver = self.resolver._replace(terms=Terms(clusters))

    def _state(self) -> dict[str, Any]:
        return self._resolver.to_state()

    def _set_state(self, state: dict[str, Any]) -> None:
        self._resolver = Resolver.from_state(state)

    def resolve(self, verb: str, noun: str, preposition: str, inside: str) -> Resolution:
        """Whether `preposition inside` belongs to the verb ("V") or to its object ("N")."""
        self.require_weights()
        rows = self._resolver.terms.rows([quadruple(verb, noun, preposition, inside)])
        on_verb, on_noun = self._resolver.lexical.marginals(rows)[0].tolist()
        if on_verb >= on_noun:
            return Resolution(verb, "V", on_verb)
        return Resolution(noun, "N", on_noun)

    def _core_arguments(self) -> tuple[Any, ...]:
        return self._resolver, self.repair

    def _can_join(self, team: Sequence[AnalysingPipe], batch: Batch) -> bool:
        """It votes among our parsers. Where the Docs have another's parse, it reads that too."""
        roles = {pipe._role for pipe in team}
        if "arcs" not in roles and any(map(_has_heads, batch.docs)):
            return False
        return "trees" in roles or ("arcs" in roles and not any(map(records.has_trees, batch.docs)))

    def predict(self, docs: Iterable[Doc]) -> list[_Found]:
        if isinstance(docs, Relayed) and (shared := docs.shares.pop(id(self), None)):
            return [_Found(shared.batch, shared.analysis.attachments)]
        self.require_weights()
        groups: dict[bool, list[Doc]] = {}
        for doc in docs:
            groups.setdefault(_has_heads(doc) or records.has_trees(doc), []).append(doc)
        if len(groups) == 1 and isinstance(docs, Relayed):
            groups = dict.fromkeys(groups, docs)  # so that their batch is kept up to date
        return [
            self._from_parses(Batch.of(own)) if is_parsed else self._from_words(own)
            for is_parsed, own in groups.items()
        ]

    def _from_parses(self, batch: Batch) -> _Found:
        parses = read_parses(batch, entity_classes(batch, self._resolver.classes))
        answers = self._resolver.answers(parses)
        return _Found(batch, Attachments.from_answers(answers), (parses, answers))

    def _from_words(self, docs: list[Doc]) -> _Found:
        """The bundled parsers analyse a copy, of which only the attachments are kept."""
        if len(_bundled_parsers(self._bundle).vocab) > 150_000:  # it keeps every word that it meets
            _bundled_parsers.cache_clear()
        batch, nlp = split_into_sentences(docs), _bundled_parsers(self._bundle)
        engine, _, vectors = engine_for(nlp, [doc_from_sentences(nlp.vocab, batch.sentences)])
        engine = engine._replace(attachments=AttachmentModel(self._resolver))
        analysis = engine.analyse(token_batch(batch, None, with_entities=True), vectors)
        assert analysis.attachments
        return _Found(batch, analysis.attachments)

    def set_annotations(self, docs: Iterable[Doc], found: list[_Found]) -> None:
        for batch, attachments, repairs in found:
            store_attachments(batch, attachments)
            if self.repair and repairs:
                repair(batch, *repairs)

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
        model = None if parser is None else str(parser)
        settings = dev, text, lines, model, features, collective, uniform_start, work, jobs

        def start(examples: list[Example]) -> None:
            docs = [example.reference for example in examples]
            self._resolver = self._train(docs, Terms(clusters_from(clusters)), settings)

        self._initialize(get_examples, start)

    def _learn(self, aligned: Aligned) -> float:
        return 0.0
