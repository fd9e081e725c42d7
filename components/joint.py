"""Pipes that decode jointly: the supertagger, the two parsers and the PP resolver.

The first of them to meet a Doc asks the engine for one analysis, with the models of those that
follow it in the pipeline. It writes its own annotations, and theirs wait beside the Doc.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Literal, NamedTuple
from weakref import WeakKeyDictionary

from spacy.attrs import DEP, ENT_TYPE, HEAD, IDX, POS, SENT_START, TAG
from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc
from thinc.api import Model

from spacy_supertag.attachment.resolver import Parses, Resolver
from spacy_supertag.doc import records
from spacy_supertag.doc.annotations import Annotations
from spacy_supertag.doc.batch import Batch
from spacy_supertag.engine import Analysis, AttachmentModel, Engine, TokenBatch, Vectors
from spacy_supertag.errors import ModelError
from spacy_supertag.pcfg.pieces import warn_of_pieces

from .adapters import tagging
from .base import Pipe
from .ltag import LtagParser
from .placement import Placement
from .sentence_splitter import split_into_sentences

_INPUTS = [IDX, SENT_START, TAG, POS, HEAD, DEP, ENT_TYPE]


@dataclass
class Analysed:
    """A batch with its analysis. Several pipes set the tags, and only the first need do so."""

    batch: Batch
    analysis: Analysis
    kept: tagging.Kept
    has_tags: bool = False
    has_supertags: bool = False

    def write_tags(self) -> None:
        tags, pos = self.analysis.tags, self.analysis.pos
        if tags and pos and not self.has_tags:
            tagging.write_tags(self.batch, tags, pos, self.kept)
        self.has_tags = True

    def write_supertags(self) -> None:
        self.write_tags()
        if self.analysis.supertags and not self.has_supertags:
            tagging.write_supertags(self.batch, self.analysis.supertags, self.analysis.candidates)
        self.has_supertags = True


# For one Doc: the present pipe's annotations, and then those of the later pipes.
Prediction = list[tuple["JointPipe", Annotations]]


class _Waiting(NamedTuple):
    prediction: Prediction
    inputs: bytes  # of the Doc as it was left. If another component changes them, it is out of date


_WAITING: WeakKeyDictionary[Doc, _Waiting] = WeakKeyDictionary()


def _inputs_of(doc: Doc) -> bytes:
    return doc.to_array(_INPUTS).tobytes()


class JointPipe(Pipe):
    _role: ClassVar[Literal["tagger", "trees", "arcs", "attachments"]]  # its field of `Engine`
    _core_type: ClassVar[Any]
    overwrite = False

    def __init__(self, nlp: Language, model: Model, name: str) -> None:
        super().__init__(nlp.vocab, model, name)
        self._placement = Placement(nlp)
        self._made: tuple[tuple[Any, ...], Any] | None = None

    # What a subclass fills in.

    def _core_arguments(self) -> tuple[Any, ...]:
        """Those of `_core_type`, its model for the engine."""
        raise NotImplementedError

    def _annotate(self, analysed: Analysed) -> None:
        """Write the pipe's part of an analysis, through the batch."""
        raise NotImplementedError

    def _finish(self, batch: Batch, analysis: Analysis) -> Analysis:
        """The pipe's last word on the engine's analysis, before any of it is written."""
        return analysis

    def _can_join(self, earlier: Sequence["JointPipe"], doc: Doc) -> bool:
        return self.overwrite == earlier[0].overwrite

    # Running.

    def _core(self) -> Any:
        """It is made anew when a part or a setting has changed."""
        made, arguments = self._made, self._core_arguments()
        if made is None or list(map(id, made[0])) != list(map(id, arguments)):
            made = self._made = arguments, self._core_type(*arguments)
        return made[1]

    def _decodes_with(self, doc: Doc) -> tuple["JointPipe", ...]:
        """This pipe and the later ones, as far as one that cannot be decoded now."""
        pipes = [self]
        for pipe in self._placement.after(self, doc.vocab):
            if isinstance(pipe, JointPipe):
                if any(one._role == pipe._role for one in pipes) or not pipe._can_join(pipes, doc):
                    break
                pipes.append(pipe)
            elif isinstance(pipe, Tok2Vec | LtagParser):
                break
        return tuple(pipes)

    def _waiting_for(self, doc: Doc) -> Prediction:
        waiting = _WAITING.get(doc)
        for place, (pipe, _) in enumerate(waiting.prediction if waiting else ()):
            if waiting and pipe is self and waiting.inputs == _inputs_of(doc):
                return waiting.prediction[place:]
        return []

    def predict(self, docs: Iterable[Doc]) -> list[Prediction]:
        docs = list(docs)
        predictions = list(map(self._waiting_for, docs))
        # Only Docs that are treated alike go into one batch, so none affects another's result.
        groups: dict[tuple[Any, ...], list[int]] = {}
        for i, doc in enumerate(docs):
            if not predictions[i]:
                kind = self._decodes_with(doc), records.has_trees(doc), doc.lang_
                groups.setdefault(kind, []).append(i)
        for (pipes, *_), places in groups.items():
            found = self._decode(pipes, [docs[i] for i in places])
            for i, prediction in zip(places, found, strict=True):
                predictions[i] = prediction
        return predictions

    def _decode(self, pipes: Sequence["JointPipe"], docs: list[Doc]) -> list[Prediction]:
        self.require_weights()
        batch = split_into_sentences(docs, self.overwrite and not self.listens)
        try:
            engine, vectors = engine_of(pipes, batch)
        except ModelError:  # a later pipe may lack its encoder. If it is called, it will say so
            pipes = [self]
            engine, vectors = engine_of(pipes, batch)
        analysed = analyse(engine, batch, vectors, self.overwrite)
        for pipe in pipes:
            analysed.analysis = pipe._finish(batch, analysed.analysis)
        # Any of the later pipes may be skipped, so none counts on another.
        found = [batch.collect(partial(self._annotate, analysed))]
        for pipe in pipes[1:]:
            found.append(batch.collect(partial(pipe._annotate, Analysed(**vars(analysed)))))
        return [list(zip(pipes, own, strict=True)) for own in zip(*found, strict=True)]

    def set_annotations(self, docs: Iterable[Doc], predictions: Sequence[Prediction]) -> None:
        for doc, ((_, annotations), *later) in zip(docs, predictions, strict=True):
            annotations.write(doc)
            if later:
                before = None if annotations.arrays else _WAITING.get(doc)
                _WAITING[doc] = _Waiting(later, before.inputs if before else _inputs_of(doc))
            else:
                _WAITING.pop(doc, None)

    # spaCy's `ListenedToComponent`, by which it tells a pipe what follows it. None listens.

    listeners: Sequence[Model] = ()
    listening_components: Sequence[str] = ()

    @property
    def listener_map(self) -> dict[str, Sequence[Model]]:
        return {}

    @listener_map.setter
    def listener_map(self, _: dict[str, Sequence[Model]]) -> None:
        self._placement.start_linking(self)

    def find_listeners(self, component: Any) -> None:
        self._placement.linked.append(component)

    def add_listener(self, listener: Model, component_name: str) -> None:
        raise ValueError(f"{self.name!r} has no vectors for {component_name!r} to listen to.")

    def remove_listener(self, listener: Model, component_name: str) -> bool:
        return False


def engine_of(pipes: Sequence[JointPipe], batch: Batch) -> tuple[Engine, Vectors]:
    """The pipes' models, and the vectors that they take."""
    for pipe in pipes:
        pipe.require_weights()
    by_role = {pipe._role: pipe for pipe in pipes}
    cores: dict[str, Any] = {role: pipe._core() for role, pipe in by_role.items()}
    engine = Engine(**cores, n_best=getattr(by_role.get("tagger"), "n_best", 0))
    if not len(batch):
        return engine, Vectors()
    return engine, Vectors(
        by_role["tagger"]._vectors(batch) if engine.uses_tagger else None,
        by_role["trees"]._vectors(batch) if engine.trees and engine.trees.network else None,
        by_role["arcs"]._vectors(batch) if engine.arcs and engine.arcs.network else None,
    )


def token_batch(batch: Batch, kept: tagging.Kept, with_entities: bool = False) -> TokenBatch:
    entities = batch.entities() if with_entities else None
    return TokenBatch(
        batch.texts, batch.sentence_lengths, tagging.preset_tags(batch, kept), entities
    )


def analyse(engine: Engine, batch: Batch, vectors: Vectors, overwrite: bool) -> Analysed:
    had_trees = engine.trees is None and any(map(records.has_trees, batch.docs))
    kept = tagging.kept(batch, overwrite, bool(engine.trees or (engine.tagger and not had_trees)))
    reads_entities = bool(engine.attachments and engine.attachments.resolver.classes)
    analysis = engine.analyse(token_batch(batch, kept, reads_entities), vectors)
    if analysis.cut_at and not had_trees:  # else the parser of those trees has said so
        warn_of_pieces(analysis.cut_at)
    return Analysed(batch, analysis, kept)


def engine_for(nlp: Language, docs: Sequence[Doc]) -> tuple[Engine, Batch, Vectors]:
    """A pipeline's models, and what they take for these Docs, whose sentences are known."""
    pipes = []
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Tok2Vec):
            docs = list(pipe.pipe(docs))
        elif isinstance(pipe, JointPipe):
            pipes.append(pipe)
    batch = Batch(docs)
    engine, vectors = engine_of(pipes, batch)
    return engine, batch, vectors


def parses_for(nlp: Language, docs: Sequence[Doc], resolver: Resolver) -> Parses:
    """What a resolver would read before it votes, with the parsers' scores, which no Doc keeps."""
    engine, batch, vectors = engine_for(nlp, docs)
    engine = engine._replace(attachments=AttachmentModel(resolver))
    return engine.parses(token_batch(batch, None, with_entities=True), vectors)
