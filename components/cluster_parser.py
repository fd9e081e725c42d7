"""`cluster_parser`: a head and a relation for each word."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.dependency.attributes import Attributes, cluster_ids
from spacy_supertag.dependency.model import TOP_WORDS, DependencyModel
from spacy_supertag.dependency.parser import Design
from spacy_supertag.doc import heads
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.noun_chunks import use_universal_noun_chunks
from spacy_supertag.engine import ArcModel
from spacy_supertag.files import model_files
from spacy_supertag.migrations.networks import has_reader, read, refuse_to_start
from spacy_supertag.neural import arc_scorer
from spacy_supertag.pcfg.pieces import check_max_length
from spacy_supertag.treebank.conllu import ROOT_RELATION

from .adapters.gold import Aligned
from .adapters.networks import encode, initialize_encoder
from .analysing import AnalysingPipe, Prediction


def clusters_from(source: str | Path | None) -> dict[str, str]:
    """Those of a paths file, or the "bundled" ones."""
    if str(source) == "bundled":
        state = model_files.read(model_files.BUNDLED / ClusterParser._factory / "model")
        return dict(state["attributes"]["clusters"])
    return {} if source is None else read_clusters(source)


class ClusterParser(AnalysingPipe):
    _factory, _role, _core_type = "cluster_parser", "arcs", ArcModel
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
    def dependency_model(self) -> DependencyModel:
        self.require_weights()
        return self._linear

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "ClusterParser":
        super().from_disk(path, exclude=exclude)
        if self._is_trained and Path(path).parent in model_files.BUNDLED_BY_NAME.values():
            self._take_perceptron()
        return self

    def _load_bundled(self) -> None:
        super()._load_bundled()
        self._take_perceptron()

    def _take_perceptron(self) -> None:
        """The bundled networks need none, so the paper's pure model is kept apart from them."""
        if not self.use_scorer and not self._linear.has_perceptron:
            self._set_state(model_files.read(model_files.BUNDLED_PERCEPTRON))

    def freeze_perceptron(self) -> None:
        """Train only the network. A saved perceptron has lost the averages that steady it."""
        self._trains_perceptron = False

    @property
    def clusters(self) -> dict[str, str]:
        return self.dependency_model.attributes.clusters

    @clusters.setter
    def clusters(self, clusters: dict[str, str]) -> None:
        self._linear.attributes = Attributes(self.dependency_model.attributes.common, clusters)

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

    def _core_arguments(self) -> tuple[Any, ...]:
        return self._linear, self.model if self.use_scorer else None, self.max_length

    def set_annotations(self, docs: Iterable[Doc], prediction: Prediction) -> None:
        batch, analysis = prediction.batch, prediction.analysis
        assert analysis.heads is not None
        assert analysis.relations
        prediction.write_tags()
        heads.assign_heads(batch, analysis.heads, *analysis.relations)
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
        perceptron: bool = False,
    ) -> None:
        """The settings are those of `[initialize.components]`: see docs/dependencies.md."""
        if order not in (1, 2) or not 10 <= table_bits <= 28:
            raise ValueError("order must be 1 or 2, and table_bits from 10 to 28.")
        design = Design(order, projective, labelled, use_tags, table_bits)
        self._initialize(
            get_examples, partial(self._start, design, clusters, top_words, perceptron)
        )

    def _start_fine_tuning(self, examples: list[Example]) -> None:
        if self.use_scorer:
            self.freeze_perceptron()

    def _start(
        self,
        design: Design,
        clusters: str | Path | None,
        top_words: int,
        perceptron: bool,
        examples: list[Example],
    ) -> None:
        sentences = heads.sentences_of(Batch(example.reference for example in examples))
        if not (treebank := list(filter(heads.is_whole, sentences))):
            raise ValueError(
                f"The training data of {self.name!r} has no dependency trees. Make it from CoNLL-U "
                "with `spacy-supertag convert`, or from bracketed trees with its --dependencies."
            )
        if self.use_scorer:
            refuse_to_start(self.model)
        paths = clusters_from(clusters)
        self._linear = DependencyModel.start(
            treebank, design, paths, top_words, perceptron or not self.use_scorer
        )
        self._has_scorer, labels = self.use_scorer, self._linear.labels
        if self.use_scorer:
            docs = [example.predicted for example in examples]
            tags = len(labels.fine_tags) + len(labels.coarse_tags)
            width = initialize_encoder(self.model.layers[0], docs)
            arc_scorer.initialize_arc_scorer(self.model, width, len(labels.relations), tags)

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
            own, fine_tags = vectors[words], len(self._linear.labels.fine_tags)
            if reads := has_reader(self.model):
                clusters = cluster_ids(self._linear.attributes.of(gold.texts, gold.lengths))
                own = read(self.model, own, gold.texts, clusters, gold.lengths)
            loss, d_own = arc_scorer.learn(self.model, own, gold.lengths, gold, fine_tags)
            gradient[words] = 0 if reads else d_own
        backprop_encoder(gradient)  # a shared encoder learns only when its last listener has
        return loss
