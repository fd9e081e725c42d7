"""`pcfg_parser`: a full treebank tree for each sentence."""

from collections.abc import Iterable, Iterator
from itertools import chain, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import TAG
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag._arrays import Floats, Ints, runs
from spacy_supertag.doc import records, tagging
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.doc.rivals import store_rivals
from spacy_supertag.neural import _rows, span_scorer
from spacy_supertag.neural.dense import copy_outputs
from spacy_supertag.neural.tagger import encode, initialize_encoder
from spacy_supertag.pcfg.extension import extended, extended_targets
from spacy_supertag.pcfg.forests import Forest
from spacy_supertag.pcfg.mbr import MinimumBayesRisk
from spacy_supertag.pcfg.parser import Guide, Pcfg
from spacy_supertag.pcfg.pieces import check_max_length, piece_lengths, warn_of_pieces
from spacy_supertag.pcfg.restoring import joined
from spacy_supertag.pcfg.targets import Targets
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.tree import Tree

from .base import Pipe, training_trees
from .sentence_splitter import split_into_sentences

_RUN_WORDS = 800
_SPAN_BEAM, _MOST_SPANS_PER_WORD = 2.0, 6
_MOST_SUPERTAGS, _LEAST_SHARE_OF_BEST = 8, 5e-3


class _Prediction(NamedTuple):
    batch: Batch
    trees: list[str]
    supertags: list[str]
    edges: list[tuple[Ints, Floats]]  # from the scorer, for each run of words


class PcfgParser(Pipe):
    _factory = "pcfg_parser"
    _pcfg: Pcfg

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str,
        use_scorer: bool,
        max_length: int,
        overwrite: bool,
    ) -> None:
        check_max_length(max_length, 5000)
        super().__init__(vocab, model, name)
        self.use_scorer, self.max_length, self.overwrite = use_scorer, max_length, overwrite
        self._targets: Targets | None = None
        self._gold_cache: dict[str, tuple[Ints, Ints]] = {}

    def _adopt(self, pcfg: Pcfg, targets: Targets | None) -> None:
        if self.use_scorer and targets is None:
            raise ValueError("it was trained without a scorer, so use_scorer must be false.")
        self._pcfg, self._targets, self._gold_cache = pcfg, targets, {}
        if targets is not None:
            pcfg.label_columns = targets.columns(pcfg.grammar.labels)
            self._risk = MinimumBayesRisk(targets.span_labels[0])
            # The last place is for -1, which pads a list of candidates.
            known = [pcfg.lexicon.supertags.get(supertag, -1) for supertag in targets.supertags]
            self._lexicon_ids = np.array([*known, -1], np.int32)

    def _state(self) -> dict[str, Any]:
        if self._targets is None:
            return self._pcfg.to_state()
        labels = {"supertags": self._targets.supertags, "span_labels": self._targets.span_labels}
        return super()._state() | self._pcfg.to_state() | labels

    def _set_state(self, state: dict[str, Any]) -> None:
        targets = None
        if "model" in state:
            super()._set_state(state)
            targets = Targets(state["supertags"], state["span_labels"])
        self._adopt(Pcfg.from_state(state), targets)

    def predict(self, docs: Iterable[Doc]) -> _Prediction:
        self._require_weights()
        batch = split_into_sentences(docs, self.overwrite and not self._listens)
        prediction = _Prediction(batch, [], [], [])
        sentences = batch.sentences
        pieces = [piece_lengths(words, self.max_length) for words in sentences]
        sizes = np.array([size for own in pieces for size in own], np.int32)
        inputs = self._inputs(batch, sizes, prediction.edges)
        choices = np.vstack([np.empty((0, 2), np.int32), *starmap(self._pcfg.decode, inputs)])
        choices = joined(choices, sizes, np.array(list(map(len, pieces)), np.int32))
        trees = self._pcfg.trees(choices, batch.texts, batch.sentence_lengths)
        prediction.trees.extend(trees.texts())
        prediction.supertags.extend(trees.supertags())
        if any(len(lengths) > 1 for lengths in pieces):
            warn_of_pieces(self.max_length)
        return prediction

    def _forests(self, docs: Iterable[Doc]) -> Iterator[Forest | None]:
        """The likely derivations of each sentence."""
        self._require_weights()
        batch = split_into_sentences(docs)
        inputs = self._inputs(batch, batch.sentence_lengths, None)
        return chain.from_iterable(starmap(self._pcfg.forests, inputs))

    def _inputs(
        self, batch: Batch, lengths: Ints, edges: list[tuple[Ints, Floats]] | None
    ) -> Iterator[tuple[list[str], Ints, Guide | None]]:
        """What the grammar takes, for one run of sentences after another.

        For the best trees, it adds to `edges`. With None for those, the scores stay probabilities.
        """
        if not self.use_scorer or not len(batch):
            for sentences, words in runs(lengths, _RUN_WORDS):
                yield batch.texts[words], lengths[sentences], None
            return
        vectors = self._vectors(batch)
        # The tree must agree with the tags that a supertagger was given and kept.
        is_free = self.overwrite | tagging.guessed(batch) & tagging.GUESSED_TAG
        kept = np.where(is_free, 0, batch.words(TAG))
        for sentences, words in runs(lengths, _RUN_WORDS):
            scores = self._scores(vectors[words], lengths[sentences], kept[words])
            if edges is not None:
                edges.append((scores.left_lengths, scores.left_odds))
                self._risk.favour_likely_brackets(scores.labels, scores.marginals)
            best, odds = _rows.best_columns(scores.supertags, _MOST_SUPERTAGS, _LEAST_SHARE_OF_BEST)
            guide = Guide(self._lexicon_ids[best], odds, *scores[1:5])
            yield batch.texts[words], lengths[sentences], guide

    def _scores(
        self, vectors: Floats, lengths: Ints, kept_tags: NDArray[np.uint64]
    ) -> span_scorer.Guidance:
        assert self._targets is not None
        scores = span_scorer.guide(
            self.model, vectors, lengths, self._targets.sizes, _SPAN_BEAM, _MOST_SPANS_PER_WORD
        )
        tagging.keep_to_tags(scores.supertags, self._targets.supertags, kept_tags)
        return scores

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction) -> None:
        batch, trees, found, edges = prediction
        batch.store_trees(trees)
        tagging.assign(batch, found, tagging.free_tags(batch, self.overwrite))
        if edges:
            distances, odds = (np.vstack(part) for part in zip(*edges, strict=True))
            is_preposition = np.array([supertag == "IN" for supertag in found])
            words, places = np.nonzero(distances * is_preposition[:, None])
            others, scores = words - distances[words, places], odds[words, places]
            store_rivals(batch, records.RIVAL_EDGES, words.astype(np.int32), others, scores)

    def _start_training(self, examples: list[Example]) -> None:
        trees = training_trees(self.name, examples)
        derivations = [annotate(tree) for tree in trees]
        pcfg = Pcfg.from_derivations(derivations, [tree.words() for tree in trees])
        targets = Targets.from_derivations(derivations) if self.use_scorer else None
        self._adopt(pcfg, targets)
        if targets is not None:
            docs = [example.predicted for example in examples]
            span_scorer.initialize_scorer(
                self.model,
                initialize_encoder(self.model.layers[0], docs),
                len(targets.supertags),
                sum(targets.sizes),
            )

    def _start_fine_tuning(self, examples: list[Example]) -> None:
        if trees := [tree for example in examples for tree in records.trees_of(example.reference)]:
            self._extend_grammar(trees)

    def _extend_grammar(self, trees: list[Tree]) -> None:
        """Add their rules, and outputs for their new labels, which the scorer has yet to learn."""
        derivations = [annotate(tree) for tree in trees]
        targets = self._targets
        if targets is not None:
            targets, sources = extended_targets(targets, derivations)
            copy_outputs(self.model.get_ref("labels"), sources)
        self._adopt(extended(self._pcfg, derivations), targets)

    def _learn(self, aligned: Aligned) -> float:
        if not self.use_scorer or self._targets is None:
            return 0.0  # the grammar was counted by `initialize`
        aligned.copy_sentence_starts()
        words: list[int] = []
        lengths, supertag_ids, spans = [], [np.empty(0, np.int32)], [np.empty((0, 5), np.int32)]
        for first, length, text in aligned.trees():
            if length <= self.max_length:
                if text not in self._gold_cache:
                    self._gold_cache[text] = self._targets.of(annotate(Tree.from_string(text)))
                supertag_ids.append(self._gold_cache[text][0])
                spans.append(self._gold_cache[text][1].copy())
                spans[-1][:, :2] += len(words)
                words += range(first, first + length)
                lengths.append(length)
        rows = np.concatenate(spans)
        gold = span_scorer.Gold(
            np.array(lengths, np.int32),
            np.concatenate(supertag_ids),
            rows[:, :2],
            rows[:, 2:],
        )
        vectors, backprop = encode(self.model.layers[0], aligned.predicted, True)
        gradient = np.zeros_like(vectors)
        loss, gradient[words] = span_scorer.learn(
            self.model, vectors[words], gold, self._targets.sizes
        )
        backprop(gradient)
        return loss
