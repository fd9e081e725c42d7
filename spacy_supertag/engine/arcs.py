"""Dependencies: the biaffine scorer's arcs, the perceptron's, or both."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from thinc.api import Model

from ..attachment.from_arcs import plain_relation
from ..dependency.attributes import Words, cluster_ids
from ..dependency.model import DependencyModel, NetworkScores
from ..dependency.tagger import best_tags
from ..migrations.networks import has_reader, read
from ..neural import arc_scorer
from ..treebank.conllu import NO_RELATION, ROOT_RELATION
from ..treebank.flat import Trees
from ..util.arrays import Floats, Ints
from . import pos
from ._agreement import ArcScores
from .agreement import arcs_under
from .batch import TokenBatch
from .inventory import Inventory


class ArcVote(NamedTuple):
    head: int
    word: int
    score: float


class ArcEvidence(NamedTuple):
    """What a model makes of a run of sentences before it decodes them."""

    words: Words | None  # for the perceptron
    guide: NetworkScores | None
    scores: ArcScores | None

    def of_sentences(self, is_chosen: NDArray[np.bool_], lengths: Ints) -> "ArcEvidence":
        words = None if self.words is None else self.words[is_chosen.repeat(lengths)]
        guide = self.guide and self.guide.of_sentences(is_chosen, lengths)
        return ArcEvidence(words, guide, guide and ArcScores(guide.arcs, lengths[is_chosen]))


class Arcs(NamedTuple):
    heads: Ints
    relations: Ints  # places in `ArcModel.relations`
    tags: Ints | None  # places in `ArcModel.inventory`
    pos_scores: Floats | None  # a column for each of `ArcModel.pos_columns`


class ArcModel:
    """`network` is an `ArcScorer`. Without one, the perceptron is alone."""

    def __init__(
        self, model: DependencyModel, network: Model | None = None, max_length: int = 400
    ) -> None:
        if network is None and not model.has_perceptron:
            raise ValueError("This parser has no perceptron, so use_scorer must be true.")
        self.model, self.network, self.max_length = model, network, max_length
        labels = model.labels
        self.relations = [*labels.relations, ROOT_RELATION, NO_RELATION]
        self.plain_relations = list(map(plain_relation, self.relations))
        self.root, self.unspecified = len(labels.relations), len(labels.relations) + 1
        self.inventory = Inventory(labels.fine_tags if labels.keeps_tags else [""])
        self.pos_columns = pos.pos_ids(labels.coarse_tags)
        self.knows_pos = bool(self.pos_columns.any())
        self._reads = network is not None and has_reader(network)

    def evidence(self, batch: TokenBatch, vectors: Floats | None) -> ArcEvidence:
        words = None
        if self._reads or self.model.has_perceptron:
            words = self.model.attributes.of(batch.texts, batch.lengths)
        if self.network is None:
            return ArcEvidence(words, None, None)
        if vectors is None:
            raise ValueError("The arc scorer needs the words' vectors.")
        if self._reads and words is not None:
            vectors = read(self.network, vectors, batch.texts, cluster_ids(words), batch.lengths)
        guide = arc_scorer.score_arcs(self.network, vectors, batch.lengths)
        guide = self.model.with_own_tags(words, guide)
        return ArcEvidence(words, guide, ArcScores(guide.arcs, batch.lengths))

    def decode(
        self,
        lengths: Ints,
        evidence: ArcEvidence,
        trees: Trees | None = None,
        votes: Sequence[ArcVote] = (),
    ) -> Arcs:
        """The best dependency trees, which pay for crossing `trees` and gain by `votes`."""
        words, guide, scores = evidence
        if guide is not None and scores is not None and (trees is not None or votes):
            adjusted = guide.arcs.copy() if trees is None else arcs_under(scores, trees)
            for head, word, score in votes:
                adjusted[scores.place(head, word)] += score
            guide = guide._replace(arcs=adjusted)
        heads, relations, tags = self.model.parse(words, lengths, guide)
        relations[heads == np.arange(len(heads))] = self.root
        labels, pos_scores = self.model.labels, None
        if guide is not None and self.model.parser.design.use_tags:
            pos_scores = guide.tags[:, len(labels.fine_tags) :]
            if trees is None:  # else they have decided the tags
                tags = best_tags(guide.tags, len(labels.fine_tags))
        elif tags is not None:
            pos_scores = np.eye(len(labels.coarse_tags), dtype=np.float32)[tags[:, 1]]
        fine = None if tags is None else tags[:, 0] * np.int32(labels.keeps_tags)
        return Arcs(heads, relations, fine, pos_scores)
