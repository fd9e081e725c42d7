"""The pipes that are adapters over the engine.

The first of them to meet a batch asks the engine for one analysis, with the models of all that are
still to come. Each pipe then writes its own share to the Docs.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from spacy.language import Language
from spacy.pipeline import Tok2Vec
from spacy.tokens import Doc
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.attachment.resolver import Parses, Resolver
from spacy_supertag.doc import records
from spacy_supertag.doc.batch import Batch
from spacy_supertag.engine import Analysis, AttachmentModel, Engine, TokenBatch, Vectors
from spacy_supertag.errors import ModelError
from spacy_supertag.pcfg.pieces import warn_of_pieces

from .adapters import tagging
from .base import Pipe
from .relay import Relayed
from .sentence_splitter import split_into_sentences


@dataclass
class Prediction:
    """One analysis of a batch, which the pipes that took part in it share."""

    batch: Batch
    analysis: Analysis
    kept: tagging.Kept
    has_tags: bool = False  # whether they have been written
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


class AnalysingPipe(Pipe):
    _role: ClassVar[Literal["tagger", "trees", "arcs", "attachments"]]  # its field of `Engine`
    _core_type: ClassVar[Any]
    overwrite = False

    def __init__(self, vocab: Vocab, model: Model, name: str) -> None:
        super().__init__(vocab, model, name)
        self._made: tuple[tuple[Any, ...], Any] | None = None

    def _core_arguments(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def _core(self) -> Any:
        """The pipe's model for the engine. It is made anew when a part or a setting has changed."""
        self.require_weights()
        made, arguments = self._made, self._core_arguments()
        if made is None or list(map(id, made[0])) != list(map(id, arguments)):
            made = self._made = arguments, self._core_type(*arguments)
        return made[1]

    def _can_join(self, team: Sequence["AnalysingPipe"], batch: Batch) -> bool:
        """Whether its share can be worked out now, together with those of earlier pipes."""
        return self.overwrite == team[0].overwrite

    def _team(self, batch: Batch, later: Iterable[Any]) -> list["AnalysingPipe"]:
        team = [self]
        for pipe in later:
            if isinstance(pipe, AnalysingPipe):
                if pipe._role in [one._role for one in team] or not pipe._can_join(team, batch):
                    break
                team.append(pipe)
            elif isinstance(pipe, Tok2Vec) or pipe._factory == "ltag_parser":
                break
        return team

    def predict(self, docs: Iterable[Doc]) -> Any:
        if isinstance(docs, Relayed) and id(self) in docs.shares:
            return docs.shares.pop(id(self))
        self.require_weights()
        batch = split_into_sentences(docs, self.overwrite and not self.listens)
        team = self._team(batch, docs.later if isinstance(docs, Relayed) else ())
        try:
            engine, vectors = _engine_of(team, batch)
        except ModelError:  # a later pipe's encoder may be still to run. If not, it will say so
            team = [self]
            engine, vectors = _engine_of(team, batch)
        prediction = analysed(engine, batch, vectors, self.overwrite)
        if isinstance(docs, Relayed):
            docs.shares = {id(pipe): prediction for pipe in team[1:]}
        return prediction


def _engine_of(team: Sequence[AnalysingPipe], batch: Batch) -> tuple[Engine, Vectors]:
    pipes = {pipe._role: pipe for pipe in team}
    cores: dict[str, Any] = {role: pipe._core() for role, pipe in pipes.items()}
    engine = Engine(**cores, n_best=getattr(pipes.get("tagger"), "n_best", 0))
    if not len(batch):
        return engine, Vectors()
    return engine, Vectors(
        pipes["tagger"]._vectors(batch) if engine.uses_tagger else None,
        pipes["trees"]._vectors(batch) if engine.trees and engine.trees.network else None,
        pipes["arcs"]._vectors(batch) if engine.arcs and engine.arcs.network else None,
    )


def token_batch(batch: Batch, kept: tagging.Kept, with_entities: bool = False) -> TokenBatch:
    entities = batch.entities() if with_entities else None
    return TokenBatch(
        batch.texts, batch.sentence_lengths, tagging.preset_tags(batch, kept), entities
    )


def analysed(engine: Engine, batch: Batch, vectors: Vectors, overwrite: bool) -> Prediction:
    had_trees = engine.trees is None and any(map(records.has_trees, batch.docs))
    kept = tagging.kept(batch, overwrite, bool(engine.trees or (engine.tagger and not had_trees)))
    analysis = engine.analyse(token_batch(batch, kept, engine.attachments is not None), vectors)
    if analysis.cut_at and not had_trees:  # else the parser of those trees has said so
        warn_of_pieces(analysis.cut_at)
    return Prediction(batch, analysis, kept)


def engine_for(nlp: Language, docs: Sequence[Doc]) -> tuple[Engine, Batch, Vectors]:
    """A pipeline's models, and what they take for these Docs, whose sentences are known."""
    team = []
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Tok2Vec):
            docs = list(pipe.pipe(docs))
        elif isinstance(pipe, AnalysingPipe):
            team.append(pipe)
    batch = Batch(docs)
    engine, vectors = _engine_of(team, batch)
    return engine, batch, vectors


def parses_for(nlp: Language, docs: Sequence[Doc], resolver: Resolver) -> Parses:
    """What a resolver would read before it votes, with the parsers' scores, which no Doc keeps."""
    engine, batch, vectors = engine_for(nlp, docs)
    engine = engine._replace(attachments=AttachmentModel(resolver))
    return engine.parses(token_batch(batch, None, with_entities=True), vectors)
