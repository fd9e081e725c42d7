"""`cluster_parser`: a head and a relation for each word."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag import _storage
from spacy_supertag._arrays import Floats, Ints, offsets_of, runs
from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.dependency.attributes import Attributes, cluster_ids
from spacy_supertag.dependency.model import TOP_WORDS, Analysis, DependencyModel
from spacy_supertag.dependency.parser import Design
from spacy_supertag.doc import heads, records, tagging
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.gold import Aligned
from spacy_supertag.doc.noun_chunks import use_universal_noun_chunks
from spacy_supertag.doc.rivals import store_rivals
from spacy_supertag.neural import arc_scorer
from spacy_supertag.neural.tagger import encode, initialize_encoder
from spacy_supertag.pcfg.pieces import check_max_length, piece_lengths, warn_of_pieces
from spacy_supertag.treebank.conllu import ROOT_RELATION

from .base import Pipe
from .sentence_splitter import split_into_sentences

_RUN_WORDS = 2000
_OF_PREPOSITIONS = ("case", "mark")


def clusters_from(source: str | Path | None) -> dict[str, str]:
    """Those of a paths file, or the "bundled" ones."""
    if str(source) == "bundled":
        state = _storage.read(_storage.BUNDLED / ClusterParser._factory / "model")
        return dict(state["attributes"]["clusters"])
    return {} if source is None else read_clusters(source)


class _Prediction(NamedTuple):
    batch: Batch
    analysis: Analysis
    rivals: list[tuple[Ints, Floats]]  # arcs and their scores, for each run of words


class ClusterParser(Pipe):
    _factory = "cluster_parser"
    _linear: DependencyModel

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str,
        use_scorer: bool,
        max_length: int,
        overwrite: bool,
    ) -> None:
        check_max_length(max_length, 1000)
        super().__init__(vocab, model, name)
        self.use_scorer, self.max_length, self.overwrite = use_scorer, max_length, overwrite
        self._has_scorer, self._trains_perceptron = False, True
        use_universal_noun_chunks(vocab)

    @property
    def _clusters(self) -> dict[str, str]:
        return self._linear.attributes.clusters

    @_clusters.setter
    def _clusters(self, clusters: dict[str, str]) -> None:
        self._linear.attributes = Attributes(self._linear.attributes.common, clusters)

    @property
    def labels(self) -> tuple[str, ...]:
        if not self._is_trained:
            return self._bundled_labels()
        return ROOT_RELATION, *self._linear.labels.relations

    def _state(self) -> dict[str, Any]:
        return (super()._state() if self._has_scorer else {}) | self._linear.to_state()

    def _set_state(self, state: dict[str, Any]) -> None:
        if "model" in state:
            super()._set_state(state)
        elif self.use_scorer:
            raise ValueError("it was trained without a scorer, so use_scorer must be false.")
        self._linear, self._has_scorer = DependencyModel.from_state(state), "model" in state

    def predict(self, docs: Iterable[Doc]) -> _Prediction:
        self._require_weights()
        batch = split_into_sentences(docs, self.overwrite and not self._listens)
        lengths = batch.sentence_lengths
        if lengths.max(initial=0) > self.max_length:
            pieces = (piece_lengths(words, self.max_length) for words in batch.sentences)
            lengths = np.array([length for own in pieces for length in own], np.int32)
        found, relations = np.empty((2, len(batch)), np.int32)
        tags = np.empty((len(batch), 2), np.int32) if self._linear.parser.design.use_tags else None
        rivals: list[tuple[Ints, Floats]] = []
        for words, analysis in self._analyses(batch, lengths, rivals):
            found[words], relations[words] = analysis.heads + words.start, analysis.relations
            if tags is not None and analysis.tags is not None:
                tags[words] = analysis.tags
        if len(lengths) > len(batch.sentence_lengths):
            self._join_pieces(batch, found, relations)
        return _Prediction(batch, Analysis(found, relations, tags), rivals)

    def _analyses(
        self, batch: Batch, lengths: Ints, rivals: list[tuple[Ints, Floats]]
    ) -> Iterator[tuple[slice, Analysis]]:
        """Those of one run of sentences after another. It adds to `rivals`."""
        rows, vectors = self._linear.attributes.of(batch.texts, lengths), None
        if self.use_scorer and len(batch):
            encoded = self._vectors(batch)
            inputs = arc_scorer.Inputs(encoded, batch.texts, cluster_ids(rows), lengths)
            vectors, _ = arc_scorer.read(self.model, inputs, False)
        for sentences, words in runs(lengths, _RUN_WORDS):
            own = lengths[sentences]
            guide = None if vectors is None else arc_scorer.guide(self.model, vectors[words], own)
            analysis = self._linear.parse(rows[words], own, guide)
            if guide:
                arcs, scores = self._linear.rival_heads(analysis, own, guide, _OF_PREPOSITIONS)
                rivals.append((arcs + words.start, scores))
            yield words, analysis

    def _join_pieces(self, batch: Batch, found: Ints, relations: Ints) -> None:
        """Hang the root of each later piece from that of its sentence's first."""
        roots = np.flatnonzero(found == np.arange(len(found)))
        starts = offsets_of(batch.sentence_lengths)[:-1]
        firsts = starts[np.searchsorted(starts, roots, side="right") - 1]
        found[roots], relations[roots] = roots[np.searchsorted(roots, firsts)], -1
        trees = batch.stored(records.TREE)
        if not all(trees[first] for first in firsts[found[roots] != roots]):  # else it was said
            warn_of_pieces(self.max_length)

    def set_annotations(self, docs: Iterable[Doc], prediction: _Prediction) -> None:
        batch, (found, relations, tags), rivals = prediction
        labels = self._linear.labels
        if tags is not None:
            fine = labels.fine_tags if labels.keeps_tags else [""] * len(labels.fine_tags)
            tagging.fill_in(batch, tags, fine, labels.coarse_tags, self.overwrite)
        heads.assign_heads(batch, found, relations, labels.relations)
        if rivals:
            arcs, scores = (np.concatenate(part) for part in zip(*rivals, strict=True))
            store_rivals(batch, records.RIVAL_HEADS, arcs[:, 1], arcs[:, 0], scores)
        for doc in batch.docs:
            doc.noun_chunks_iterator = self.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        clusters: str | Path | None = None,
        order: int = 2,
        projective: bool = True,
        labelled: bool = True,
        use_tags: bool = True,
        top_words: int = TOP_WORDS,
        table_bits: int = 22,
    ) -> None:
        """The settings are those of `[initialize.components]`: see docs/dependencies.md."""
        if order not in (1, 2) or not 10 <= table_bits <= 28:
            raise ValueError("order must be 1 or 2, and table_bits from 10 to 28.")
        design = Design(order, projective, labelled, use_tags, table_bits)
        self._initialize(get_examples, partial(self._start, design, clusters, top_words))

    def _start_fine_tuning(self, examples: list[Example]) -> None:
        self._trains_perceptron = not self.use_scorer  # it has lost the averages that steady it

    def _start(
        self, design: Design, clusters: str | Path | None, top_words: int, examples: list[Example]
    ) -> None:
        sentences = heads.sentences_of(Batch(example.reference for example in examples))
        if not (treebank := list(filter(heads.is_whole, sentences))):
            raise ValueError(
                f"The training data of {self.name!r} has no dependency trees. Make it from CoNLL-U "
                "with `spacy-supertag convert`, or from bracketed trees with its --dependencies."
            )
        self._linear = DependencyModel.start(
            treebank,
            design,
            clusters_from(clusters),
            top_words,
            not self.use_scorer or arc_scorer.has_reader(self.model),
        )
        self._has_scorer, labels = self.use_scorer, self._linear.labels
        if self.use_scorer:
            docs = [example.predicted for example in examples]
            tags = len(labels.fine_tags) + len(labels.coarse_tags)
            width, texts = initialize_encoder(self.model.layers[0], docs), Batch(docs).texts
            arc_scorer.initialize_arc_scorer(self.model, width, texts, len(labels.relations), tags)

    def _learn(self, aligned: Aligned) -> float:
        found = [(i, own) for i, own in aligned.dependencies() if len(own) <= self.max_length]
        sentences = [sentence for _, sentence in found]
        loss = float(self._linear.learn(sentences)) if self._trains_perceptron else 0.0
        if not self.use_scorer:
            return loss
        aligned.copy_sentence_starts()
        vectors, backprop_encoder = encode(self.model.layers[0], aligned.predicted, True)
        gradient = np.zeros_like(vectors)
        if sentences:
            words = [first + i for first, sentence in found for i in range(len(sentence))]
            gold = self._linear.targets(sentences)
            clusters = cluster_ids(self._linear.attributes.of(gold.texts, gold.lengths))
            inputs = arc_scorer.Inputs(vectors[words], gold.texts, clusters, gold.lengths)
            fine_tags = len(self._linear.labels.fine_tags)
            loss, gradient[words] = arc_scorer.learn(self.model, inputs, gold, fine_tags)
        backprop_encoder(gradient)  # a shared encoder learns only when its last listener has
        return loss
