"""`pp_resolver`: a head and a probability for each prepositional phrase."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import noop

from spacy_supertag.attachment.discriminative import FEATURES
from spacy_supertag.attachment.problems import quadruple
from spacy_supertag.attachment.resolver import Resolver
from spacy_supertag.attachment.terms import Terms, entity_classes
from spacy_supertag.doc import records
from spacy_supertag.doc.annotations import Annotations
from spacy_supertag.doc.attachments import store_attachments
from spacy_supertag.doc.batch import Batch, doc_from_sentences
from spacy_supertag.engine import AttachmentModel, Attachments
from spacy_supertag.evaluation.attachments import summarise_attachments
from spacy_supertag.loading import load_any_parser
from spacy_supertag.util.collector import collector_paused

from .adapters.attachment_scores import attachment_outcomes
from .adapters.parses import read_parses
from .adapters.repair import repair
from .cluster_parser import clusters_from
from .joint import Analysed, JointPipe, Prediction, engine_for, token_batch
from .sentence_splitter import split_into_sentences


class Resolution(NamedTuple):
    head: str
    label: str
    probability: float


def _has_heads(doc: Doc) -> bool:
    return len(doc) > 0 and doc.has_annotation("DEP")


@cache
def _bundled_parsers(folder: Path) -> Language:
    return load_any_parser(
        folder, ["pp_resolver", "supertagger", "morph_lemmatizer", "role_labeler"]
    )


def pp_resolver_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    scores = summarise_attachments(attachment_outcomes(examples))
    return {"pp_acc": scores["accuracy"], "pp_calibration_error": scores["calibration_error"]}


class PpResolver(JointPipe):
    _factory, _role, _core_type = "pp_resolver", "attachments", AttachmentModel
    _resolver: Resolver
    use_scorer = False

    def __init__(
        self, nlp: Language, name: str, repair: bool, train: Callable[..., Resolver]
    ) -> None:
        """`train` runs whole pipelines over raw text, so it comes from the layer above."""
        super().__init__(nlp, noop(), name)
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
        self._resolver = resolver
        self._changed()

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

    def _can_join(self, earlier: Sequence[JointPipe], doc: Doc) -> bool:
        """It votes among our parsers. Where the Doc has another's parse, it reads that too."""
        roles = {pipe._role for pipe in earlier}
        if "arcs" not in roles and _has_heads(doc):
            return False
        return "trees" in roles or ("arcs" in roles and not records.has_trees(doc))

    def _annotate(self, analysed: Analysed) -> None:
        assert analysed.analysis.attachments
        store_attachments(analysed.batch, analysed.analysis.attachments)

    def _decode(self, pipes: Sequence[JointPipe], docs: list[Doc]) -> list[Prediction]:
        """No parser has asked for its votes, so it reads the parses that each Doc has, if any."""
        self.require_weights()
        found: dict[Doc, Annotations] = {}
        for is_parsed, annotate in (True, self._from_parses), (False, self._from_words):
            own = [doc for doc in docs if (_has_heads(doc) or records.has_trees(doc)) == is_parsed]
            if own:
                batch = Batch(own) if is_parsed else split_into_sentences(own)
                found.update(zip(own, batch.collect(partial(annotate, batch)), strict=True))
        return [[(self, found[doc])] for doc in docs]

    def _from_parses(self, batch: Batch) -> None:
        parses = read_parses(batch, entity_classes(batch.entities(), self._resolver.classes))
        answers = self._resolver.answers(parses)
        store_attachments(batch, Attachments.from_answers(answers))
        if self.repair:
            repair(batch, parses, answers)

    def _from_words(self, batch: Batch) -> None:
        """The bundled parsers analyse a copy, of which only the attachments are kept."""
        if len(_bundled_parsers(self._bundle).vocab) > 150_000:  # it keeps every word that it meets
            _bundled_parsers.cache_clear()
        nlp = _bundled_parsers(self._bundle)
        engine, _, vectors = engine_for(nlp, [doc_from_sentences(nlp.vocab, batch.sentences)])
        engine = engine._replace(attachments=AttachmentModel(self._resolver))
        analysis = engine.analyse(token_batch(batch, None, with_entities=True), vectors)
        self._annotate(Analysed(batch, analysis, None))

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
        """All the training is done here. See docs/dependencies.md for the settings."""
        if features not in FEATURES:
            raise ValueError(f"features is {features!r}. It must be one of {', '.join(FEATURES)}.")
        model = None if parser is None else str(parser)
        settings = dev, text, lines, model, features, collective, uniform_start, work, jobs
        examples = self._examples(get_examples)
        if not self._keeps_weights(examples):
            docs, terms = [eg.reference for eg in examples], Terms(clusters_from(clusters))
            with collector_paused():
                self.resolver = self._train(docs, terms, settings)
