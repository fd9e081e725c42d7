"""Trees: the span scorer's guidance, and CKY over the grammar."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ..neural import span_scorer
from ..neural.span_scorer import SpanScores
from ..pcfg.forests import Forest
from ..pcfg.lifts import Lifts
from ..pcfg.mbr import MinimumBayesRisk
from ..pcfg.parser import ChartScores, Pcfg
from ..pcfg.targets import Targets
from ..treebank.flat import Trees
from ..treebank.frames import split_supertag
from ..util.arrays import Floats, Ints, numbered, runs
from ._agreement import ArcScores
from .agreement import span_bonuses
from .analysis import Candidates
from .batch import TokenBatch
from .inventory import Inventory
from .presets import PresetLabels
from .supertags import likeliest

RUN_WORDS = 2000  # each run brings the weights and the grammar into the cache anew
_SPAN_BEAM, _MOST_SPANS_PER_WORD = 2.0, 6
CANDIDATES, _LEAST_SHARE_OF_BEST = 8, np.float32(5e-3)  # of a word's supertags, for the chart


class SpanVote(NamedTuple):
    first: int
    last: int
    score: float


class TreeModel:
    """`network` is a `SpanScorer.v1` with these `targets`. Without one, the PCFG is alone."""

    def __init__(
        self,
        pcfg: Pcfg,
        targets: Targets | None = None,
        network: Model | None = None,
        max_length: int = 400,
    ) -> None:
        self.pcfg, self.targets, self.network = pcfg, targets, network
        self.max_length = max_length
        if network is not None and targets is None:
            raise ValueError("A span scorer needs its targets.")
        supertags = targets.supertags if targets else []
        self.inventory = Inventory(supertags)
        evidence, self._prior = pcfg.lexicon.evidence, None
        if network is not None and evidence and evidence.estimator.prior:
            self._prior = Lifts.from_lexicon(pcfg.lexicon, supertags, evidence.estimator.prior)
        if targets is not None:
            pcfg.label_columns = targets.columns(pcfg.grammar.labels)
            self._sizes, self._risk = targets.sizes, MinimumBayesRisk(targets.span_labels[0])
            self._presets = PresetLabels(targets)
            # The last place is for -1, which pads a list of candidates.
            known = [pcfg.lexicon.supertags.get(supertag, -1) for supertag in supertags]
            self._lexicon_ids = np.array([*known, -1], np.int32)

    def scores(
        self,
        batch: TokenBatch,
        vectors: Floats | None,
        votes: Sequence[SpanVote] = (),
        beam: float = _SPAN_BEAM,
        most_per_word: int = _MOST_SPANS_PER_WORD,
    ) -> SpanScores | None:
        if self.network is None:
            return None
        if vectors is None:
            raise ValueError("The span scorer needs the words' vectors.")
        scores = span_scorer.score_spans(
            self.network, vectors, batch.lengths, self._sizes, beam, most_per_word, votes
        )
        if self._prior:
            self._prior.apply(scores.supertags, list(batch.texts))
        if batch.tags:
            self._presets.apply(scores, batch.tags)
            self.inventory.keep_to_tags(scores.supertags, batch.tags)
        return scores

    def for_chart(self, scores: SpanScores, best: Candidates | None = None) -> ChartScores:
        """`best` has the likeliest of the scores' supertags, if they are at hand."""
        ids, odds = best or likeliest(scores.supertags, CANDIDATES)
        ids, odds = ids[:, :CANDIDATES], odds[:, :CANDIDATES]
        known = self._lexicon_ids.take(ids)
        known[odds < odds[:, :1] * _LEAST_SHARE_OF_BEST] = -1
        return ChartScores(known, odds, *scores[1:5])

    def decode(
        self,
        batch: TokenBatch,
        scores: SpanScores | None,
        arcs: ArcScores | None = None,
        best: Candidates | None = None,
    ) -> Ints:
        """The choices of the best derivations, by CKY. The spans' scores are used up."""
        if scores is None:
            return self.pcfg.decode(batch.texts, batch.lengths, tags=batch.tags)
        best, weight = best or likeliest(scores.supertags, CANDIDATES), self.pcfg.trust.risk_weight
        is_phrase = self._risk.favour_likely_brackets(scores.labels, scores.marginals, weight)
        if arcs is not None:
            is_punctuation = self.inventory.is_punctuation.take(best.ids[:, 0])
            scores.span_scores[:] += is_phrase * span_bonuses(arcs, scores.spans, is_punctuation)
        return self.pcfg.decode(
            batch.texts, batch.lengths, self.for_chart(scores, best), batch.tags
        )

    def revise(
        self,
        batch: TokenBatch,
        vectors: Floats | None,
        choices: Ints,
        votes: Sequence[SpanVote],
        arcs: ArcScores | None,
    ) -> None:
        """Decode again the sentences whose spans have votes, and change their `choices`."""
        part, is_voted, words = batch.sentences_with([vote.first for vote in votes])
        new = numbered(words.tolist())
        own = [SpanVote(new[first], new[last], score) for first, last, score in votes]
        scores = self.scores(part, None if vectors is None else vectors[words], own)
        arcs = arcs and arcs.of_sentences(is_voted)
        choices[is_voted.repeat(2 * batch.lengths - 1)] = self.decode(part, scores, arcs)

    def trees(self, batch: TokenBatch, choices: Ints) -> tuple[Trees, list[str]]:
        """With their supertags. A preset tag that the grammar lacks is written in as it is."""
        trees = self.pcfg.trees(choices, batch.texts, batch.lengths)
        supertags = trees.supertags()
        for word, tag in enumerate(batch.tags or ()):
            if tag and tag != split_supertag(supertags[word])[0]:
                trees.tags[word] = supertags[word] = tag
        return trees, supertags

    def forests(self, batch: TokenBatch, vectors: Floats | None) -> Iterator[Forest | None]:
        """The likely derivations of each sentence, by the scorer's own probabilities."""
        for sentences, words in runs(batch.lengths, RUN_WORDS):
            own = batch.part(sentences, words)
            scores = self.scores(own, None if vectors is None else vectors[words])
            yield from self.pcfg.forests(own.texts, own.lengths, scores and self.for_chart(scores))
