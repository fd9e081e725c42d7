"""The engine: one analysis of each sentence, on which all its models agree.

A batch is decoded in runs of about two thousand words. In each, the arcs' scores inform CKY, its
trees constrain the dependencies, and the PP resolver reads both. The few sentences where the
resolver disagrees are decoded once more, with its votes among the scores.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..attachment.resolver import Answer, Parses
from ..neural.span_scorer import SpanScores
from ..pcfg.restoring import joined
from ..treebank.flat import Trees
from ..util.arrays import Floats, Ints, offsets_of, runs
from . import pos
from ._decisions import best_allowed
from .analysis import Analysis, Attachments, Candidates, Column
from .arcs import ArcEvidence, ArcModel, Arcs
from .attachments import AttachmentModel, Reading, Votes, votes_of
from .batch import TokenBatch, Vectors
from .inventory import Inventory
from .supertags import TagModel, led_by, likeliest
from .trees import CANDIDATES, RUN_WORDS, TreeModel

_Scalar = TypeVar("_Scalar", bound=np.generic)


class _Decoded(NamedTuple):
    """A run of sentences after one pass of the decoders."""

    span_scores: SpanScores | None
    likeliest: Candidates | None  # by those scores
    choices: Ints | None
    trees: tuple[Trees, list[str]] | None  # with their supertags
    arc_evidence: ArcEvidence | None
    arcs: Arcs | None


class _Run(NamedTuple):
    """What is kept of a run. It counts words from `first`."""

    first: int
    candidates: Candidates | None
    choices: Ints | None
    trees: tuple[Trees, list[str]] | None  # unless votes have changed the choices
    arcs: Arcs | None
    answers: list[Answer]


def _stacked(parts: Iterable[NDArray[_Scalar] | None]) -> NDArray[_Scalar] | None:
    own = [part for part in parts if part is not None]
    return np.concatenate(own) if len(own) > 1 else own[0] if own else None


class Engine(NamedTuple):
    """What no model is given for is not computed. `n_best` is the number of candidates."""

    tagger: TagModel | None = None
    trees: TreeModel | None = None
    arcs: ArcModel | None = None
    attachments: AttachmentModel | None = None
    n_best: int = 0

    @property
    def uses_tagger(self) -> bool:
        """A span scorer is its own supertagger, unless raw text has taught the tagger more."""
        if self.tagger is None or self.trees is None:
            return self.tagger is not None
        return self.n_best > 0 and (self.trees.network is None or self.tagger.lifts is not None)

    def analyse(self, batch: TokenBatch, vectors: Floats | Vectors | None = None) -> Analysis:
        """`vectors` has a row for each word, from the encoder that the networks share."""
        if not batch.texts:
            return self._nothing(batch)
        if batch.tags is not None and not any(batch.tags):
            batch = batch._replace(tags=None)
        pieces, counts, cut_at = self._in_pieces(batch)
        found = [self._run(*run) for run in self._runs(pieces, vectors)]

        trees = supertags = arcs = None
        if self.trees and (choices := _stacked(run.choices for run in found)) is not None:
            if counts is not None:
                choices = joined(choices, pieces.lengths, counts)
            is_final = len(found) == 1 and counts is None
            trees, supertags = (is_final and found[0].trees) or self.trees.trees(batch, choices)
        if self.arcs:
            arcs = self._joined_arcs(found, None if counts is None else batch.lengths)
        analysis = self._tagged(batch, supertags, self._joined_candidates(found), arcs)
        if self.arcs and arcs:
            relations = Column(arcs.relations, self.arcs.relations)
            analysis = analysis._replace(heads=arcs.heads, relations=relations)
        if self.attachments:
            attachments = Attachments.from_runs((run.first, run.answers) for run in found)
            analysis = analysis._replace(attachments=attachments)
        return analysis._replace(trees=trees, cut_at=cut_at)

    def parses(self, batch: TokenBatch, vectors: Floats | Vectors | None = None) -> Parses:
        """What the resolver reads before it votes, for fitting it. The batch is one run."""
        _, pieces, own = next(iter(self._runs(self._in_pieces(batch)[0], vectors, 2**30)))
        return self._read(pieces, self._decode(pieces, own)).parses

    def _nothing(self, batch: TokenBatch) -> Analysis:
        ids = np.empty(0, np.int32)
        column = Column(ids, ())
        supertags = column if self.tagger or self.trees else None
        best = likeliest(np.empty((0, 1), np.float32), self.n_best or 1)
        return Analysis(
            supertags,
            best if supertags and self.n_best else None,
            column,
            column,
            self.trees.trees(batch, ids.reshape(0, 2))[0] if self.trees else None,
            ids if self.arcs else None,
            column if self.arcs else None,
            self.attachments and Attachments.from_answers([]),
        )

    def _in_pieces(self, batch: TokenBatch) -> tuple[TokenBatch, Ints | None, int | None]:
        """The pieces, each sentence's number of them, and their greatest length, if any is cut."""
        limits = [model.max_length for model in (self.trees, self.arcs) if model]
        if not limits or len(batch.texts) <= min(limits) or batch.lengths.max() <= min(limits):
            return batch, None, None
        return *batch.in_pieces(min(limits)), min(limits)

    def _runs(
        self, batch: TokenBatch, vectors: Floats | Vectors | None, size: int = RUN_WORDS
    ) -> list[tuple[int, TokenBatch, Vectors]]:
        if not isinstance(vectors, Vectors):
            vectors = Vectors(vectors, vectors, vectors)
        if len(batch.texts) <= size:
            return [(0, batch, vectors)]
        return [
            (words.start, batch.part(sentences, words), vectors.part(words))
            for sentences, words in runs(batch.lengths, size)
        ]

    def _decode(self, batch: TokenBatch, vectors: Vectors) -> _Decoded:
        span_scores = best = choices = trees = arcs = None
        evidence = self.arcs.evidence(batch, vectors.arcs) if self.arcs else None
        arc_scores = evidence.scores if evidence else None
        if self.trees:
            span_scores = self.trees.scores(batch, vectors.trees)
            best = span_scores and likeliest(span_scores.supertags, max(self.n_best, CANDIDATES))
            choices = self.trees.decode(batch, span_scores, arc_scores, best)
            if arc_scores or self.attachments:
                trees = self.trees.trees(batch, choices)
        if self.arcs and evidence:
            # A grammar alone is too often wrong to constrain anything.
            brackets = trees[0] if trees and span_scores else None
            arcs = self.arcs.decode(batch.lengths, evidence, brackets)
        return _Decoded(span_scores, best, choices, trees, evidence, arcs)

    def _run(self, first: int, batch: TokenBatch, vectors: Vectors) -> _Run:
        decoded, answers = self._decode(batch, vectors), []
        candidates = self._candidates(batch, vectors, decoded.likeliest)
        if self.attachments:
            reading = self._read(batch, decoded)
            answers = self.attachments.resolver.answers(reading.parses)
            if self.attachments.votes and any(votes := votes_of(reading, answers)):
                decoded = self._with_votes(batch, vectors, decoded, votes)
        return _Run(first, candidates, decoded.choices, decoded.trees, decoded.arcs, answers)

    def _candidates(
        self, batch: TokenBatch, vectors: Vectors, by_scorer: Candidates | None
    ) -> Candidates | None:
        if self.tagger and self.uses_tagger:
            if vectors.tags is None:
                raise ValueError("The supertagger needs the words' vectors.")
            return likeliest(self.tagger.probabilities(batch, vectors.tags), self.n_best or 1)
        if by_scorer and self.n_best:
            return Candidates._make(part[:, : self.n_best].copy() for part in by_scorer)
        return None

    def _read(self, batch: TokenBatch, decoded: _Decoded) -> Reading:
        if self.attachments is None or not (self.trees or self.arcs):
            raise ValueError("The PP resolver needs trees or dependencies to read.")
        trees, arcs, supertags = None, None, None
        if decoded.trees:
            trees, supertags = (decoded.trees[0], decoded.span_scores), decoded.trees[1]
        if self.arcs and decoded.arcs:
            relations = Column(decoded.arcs.relations, self.arcs.plain_relations).strings()
            scores = decoded.arc_evidence.scores if decoded.arc_evidence else None
            arcs = decoded.arcs.heads.tolist(), relations, scores
        tags = self._tags(batch, supertags, decoded.arcs)
        names = tags[1].strings() if tags else [""] * len(batch.texts)
        if "" in names and self.arcs and decoded.arcs and decoded.arcs.pos_scores is not None:
            guessed = self.arcs.pos_columns[decoded.arcs.pos_scores.argmax(axis=1)].tolist()
            names = [tag or pos.plainest_tag(i) for tag, i in zip(names, guessed, strict=True)]
        return self.attachments.read(batch, names, trees, arcs)

    def _with_votes(
        self, batch: TokenBatch, vectors: Vectors, decoded: _Decoded, votes: Votes
    ) -> _Decoded:
        """Decode the sentences that have votes again, and put the results in their places."""
        voted = [vote.first for vote in votes.spans] + [vote.word for vote in votes.arcs]
        part, is_voted, words = batch.sentences_with(voted)
        votes, brackets = votes.within(words), None
        evidence = decoded.arc_evidence
        if evidence and len(words) < len(batch.texts):
            evidence = evidence.of_sentences(is_voted, batch.lengths)
        if self.trees and decoded.choices is not None:
            rows = is_voted.repeat(2 * batch.lengths - 1)
            choices = decoded.choices[rows]
            if votes.spans:
                arcs = evidence.scores if evidence else None
                own = None if vectors.trees is None else vectors.trees[words]
                self.trees.revise(part, own, choices, votes.spans, arcs)
                decoded.choices[rows], decoded = choices, decoded._replace(trees=None)
            if evidence and decoded.span_scores:
                brackets = self.trees.pcfg.trees(choices, part.texts, part.lengths)
        if self.arcs and evidence and decoded.arcs:
            again = self.arcs.decode(part.lengths, evidence, brackets, votes.arcs)
            decoded.arcs.heads[words] = words[again.heads]
            decoded.arcs.relations[words] = again.relations
        return decoded

    def _joined_arcs(self, found: Sequence[_Run], whole_lengths: Ints | None) -> Arcs:
        """The root of each later piece of a sentence hangs from that of its first."""
        if len(found) == 1 and found[0].arcs and whole_lengths is None:
            return found[0].arcs
        parts = [run.arcs._replace(heads=run.arcs.heads + run.first) for run in found if run.arcs]
        arcs = Arcs._make(map(_stacked, zip(*parts, strict=True)))
        if self.arcs and whole_lengths is not None:
            roots = np.flatnonzero(arcs.heads == np.arange(len(arcs.heads)))
            starts = offsets_of(whole_lengths)[:-1]
            firsts = starts[np.searchsorted(starts, roots, side="right") - 1]
            arcs.heads[roots] = roots[np.searchsorted(roots, firsts)]
            arcs.relations[roots[arcs.heads[roots] != roots]] = self.arcs.unspecified
        return arcs

    def _joined_candidates(self, found: Sequence[_Run]) -> Candidates | None:
        parts = [run.candidates for run in found if run.candidates]
        return Candidates._make(map(_stacked, zip(*parts, strict=True))) if parts else None

    @property
    def _inventory(self) -> Inventory | None:
        """That of the model whose outputs are the candidates."""
        model = self.tagger if self.uses_tagger else self.trees
        return model.inventory if model else None

    def _tags(
        self, batch: TokenBatch, supertags: list[str] | Ints | None, arcs: Arcs | None
    ) -> tuple[Inventory, Column, Ints] | None:
        """The one decision, from the best source that there is: its inventory, tags and number."""
        if (inventory := self._inventory) and supertags is not None:
            ids = inventory.ids(supertags) if isinstance(supertags, list) else supertags
        elif self.arcs and arcs and arcs.tags is not None:
            inventory, ids = self.arcs.inventory, arcs.tags
        elif self.arcs and batch.tags:
            inventory = self.arcs.inventory
            ids = inventory.ids(batch.tags)
        else:
            return None
        if batch.tags:
            own = Column(inventory.tag_of[ids], inventory.tags).strings()
            words = [word for word, tag in enumerate(batch.tags) if tag and tag != own[word]]
            ids = ids.copy()
            ids[words] = inventory.ids([batch.tags[word] for word in words])
        return inventory, Column(inventory.tag_of[ids], inventory.tags), ids

    def _tagged(
        self,
        batch: TokenBatch,
        supertags: list[str] | None,
        candidates: Candidates | None,
        arcs: Arcs | None,
    ) -> Analysis:
        """The views of the one decision: supertags, candidates, tags and parts of speech."""
        best = candidates.ids[:, 0].copy() if supertags is None and candidates else supertags
        if not (decided := self._tags(batch, best, arcs)):
            return Analysis()
        inventory, tags, ids = decided
        universal = inventory.usual_pos[ids]
        if self.arcs and arcs and arcs.pos_scores is not None and self.arcs.knows_pos:
            penalties = inventory.pos_penalties if inventory.is_penn else None
            columns = self.arcs.pos_columns
            universal = best_allowed(arcs.pos_scores, columns, penalties, tags.ids, universal)
        elif inventory.is_penn:
            universal = pos.with_exceptions(universal, batch.texts)
        else:
            universal[:] = 0
        analysis = Analysis(tags=tags, pos=Column(universal, pos.NAMES))
        if best is None:
            return analysis
        ranked = led_by(ids, candidates) if candidates and self.n_best else None
        return analysis._replace(supertags=Column(ids, inventory.shown), candidates=ranked)
