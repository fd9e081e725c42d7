"""`cluster_parser`: a head and a relation for each word."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from spacy_supertag.clusters.paths import read_clusters
from spacy_supertag.dependency.attributes import Attributes, cluster_ids
from spacy_supertag.dependency.model import TOP_WORDS, DependencyModel
from spacy_supertag.dependency.parser import Design
from spacy_supertag.doc import heads
from spacy_supertag.doc.batch import Batch
from spacy_supertag.doc.noun_chunks import use_universal_noun_chunks
from spacy_supertag.engine import Analysis, ArcModel
from spacy_supertag.engine.schemes import in_spacys_scheme
from spacy_supertag.errors import ModelError
from spacy_supertag.files import model_files
from spacy_supertag.migrations.networks import has_reader, read
from spacy_supertag.neural import arc_scorer
from spacy_supertag.pcfg.pieces import check_max_length
from spacy_supertag.scheme.converter import bundled
from spacy_supertag.scheme.features import check_scheme
from spacy_supertag.treebank.conllu import ROOT_RELATION, Sentence
from spacy_supertag.util.arrays import Floats
from spacy_supertag.util.collector import collector_paused

from .adapters.gold import Aligned
from .adapters.networks import initialize_encoder
from .joint import Analysed, JointPipe, Prediction


def clusters_from(source: str | Path | None) -> dict[str, str]:
    """Those of a paths file, or the "bundled" ones."""
    if str(source) == "bundled":
        state = model_files.read(model_files.BUNDLED / ClusterParser._factory / "model")
        return dict(state["attributes"]["clusters"])
    return {} if source is None else read_clusters(source)


def cluster_parser_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    scores = Scorer.score_deps(
        # One example without dependencies would make spaCy pass over words of all the others.
        [example for example in examples if example.reference.has_annotation("DEP")],
        "dep",
        getter=lambda token, _: token.dep_.lower().partition(":")[0],
        ignore_labels=["p", "punct"],
    )
    return {name: scores[name] for name in ("dep_uas", "dep_las")}


def _scheme_of(nlp: Language) -> str:
    """That of a pipeline's parser. If that was removed, the scores in the meta still name it."""
    meta = nlp.meta
    labels = *meta["labels"].values(), meta.get("performance", {}).get("dep_las_per_type") or ()
    return "spacy" if nlp.lang == "en" and any(map(_are_spacys, labels)) else "ud"


def _are_spacys(relations: Collection[str]) -> bool:
    return "dobj" in relations and "pobj" in relations


class ClusterParser(JointPipe):
    _factory, _role, _core_type = "cluster_parser", "arcs", ArcModel
    _linear: DependencyModel

    def __init__(
        self,
        nlp: Language,
        model: Model,
        name: str,
        use_scorer: bool,
        max_length: int,
        overwrite: bool,
        scheme: str | None = None,
    ) -> None:
        check_max_length(max_length, 1000)
        super().__init__(nlp, model, name)
        self.use_scorer, self.max_length, self.overwrite = use_scorer, max_length, overwrite
        self._has_scorer, self._trains_perceptron = False, True
        self._is_scheme_given = scheme is not None
        self.scheme = _scheme_of(nlp) if scheme is None else scheme
        use_universal_noun_chunks(nlp.vocab)

    @property
    def scheme(self) -> str:
        """With "ud", the relations are the model's own. With "spacy", UD's are converted."""
        return self._scheme

    @scheme.setter
    def scheme(self, scheme: str) -> None:
        check_scheme(scheme)
        if scheme == "spacy" and self.vocab.lang != "en":
            raise ValueError(f"spaCy's scheme is for English, and not for {self.vocab.lang!r}.")
        self._scheme = scheme

    @property
    def dependency_model(self) -> DependencyModel:
        self.require_weights()
        return self._linear

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "ClusterParser":
        super().from_disk(path, exclude=exclude)
        is_bundled = Path(path).parent in model_files.BUNDLED_BY_NAME.values()
        if is_bundled and self._is_trained and not self.use_scorer:
            self._take_perceptron()
        return self

    def _load_bundled(self) -> None:
        if self.use_scorer:
            super()._load_bundled()
        else:
            self._take_perceptron()

    def _take_perceptron(self) -> None:
        """The bundled networks need none, so the paper's pure model is kept apart from them."""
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
        if self.scheme == "spacy" and not (self._is_trained and self._knows_spacys_scheme):
            return tuple(sorted(bundled("spacy").relations))
        if not self._is_trained:
            return self._bundled_labels()
        return ROOT_RELATION, *self._linear.labels.relations

    @property
    def _knows_spacys_scheme(self) -> bool:
        return _are_spacys(self._linear.labels.relations)

    def _state(self) -> dict[str, Any]:
        return (super()._state() if self._has_scorer else {}) | self._linear.to_state()

    def _set_state(self, state: dict[str, Any]) -> None:
        if "model" in state:
            super()._set_state(state)
        elif self.use_scorer:
            raise ValueError("it was trained without a scorer, so use_scorer must be false.")
        self._linear, self._has_scorer = DependencyModel.from_state(state), "model" in state

    def _saved_state(self) -> dict[str, Any]:
        return super()._saved_state() | ({} if self.scheme == "ud" else {"scheme": self.scheme})

    def _restore(self, state: dict[str, Any], checksum: str, source: object) -> None:
        """A saved parser keeps its scheme, whatever pipeline it is in."""
        super()._restore(state, checksum, source)
        if state and not self._is_scheme_given:
            self.scheme = state.get("scheme", "ud")

    def _finish(self, batch: Batch, analysis: Analysis) -> Analysis:
        if self.scheme == "ud" or self._knows_spacys_scheme or not len(batch):
            return analysis
        if "nsubj" not in self._linear.labels.relations:
            raise ModelError(
                f"{self.name!r} was not trained on Universal Dependencies, so its relations cannot "
                'be converted to spaCy\'s. Leave out scheme="spacy".'
            )
        return in_spacys_scheme(batch.texts, batch.sentence_lengths, analysis)

    def _core_arguments(self) -> tuple[Any, ...]:
        return self._linear, self.model if self.use_scorer else None, self.max_length

    def _annotate(self, analysed: Analysed) -> None:
        analysis = analysed.analysis
        assert analysis.heads is not None
        assert analysis.relations
        analysed.write_tags()
        heads.assign_heads(analysed.batch, analysis.heads, *analysis.relations)
        analysed.batch.store_scheme(None if self.scheme == "ud" else self.scheme)

    def set_annotations(self, docs: Iterable[Doc], predictions: Sequence[Prediction]) -> None:
        docs = list(docs)
        super().set_annotations(docs, predictions)
        for doc in docs:  # it may have another pipeline's vocabulary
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
        examples = self._examples(get_examples)
        if examples and not self._is_scheme_given:
            self.scheme = "ud"  # so that it gives the relations that it learns
        if not self._keeps_weights(examples):
            with collector_paused():
                self._start(examples, design, clusters_from(clusters), top_words, perceptron)
        elif examples and self.use_scorer:
            self.freeze_perceptron()

    def _start(
        self,
        examples: list[Example],
        design: Design,
        clusters: dict[str, str],
        top_words: int,
        perceptron: bool,
    ) -> None:
        sentences = heads.sentences_of(Batch(example.reference for example in examples))
        if not (treebank := list(filter(heads.is_whole, sentences))):
            raise ValueError(
                f"The training data of {self.name!r} has no dependency trees. Make it from CoNLL-U "
                "with `spacy-supertag convert`, or from bracketed trees with its --dependencies."
            )
        self._linear = DependencyModel.start(
            treebank, design, clusters, top_words, perceptron or not self.use_scorer
        )
        self._has_scorer, labels = self.use_scorer, self._linear.labels
        if self.use_scorer:
            docs = [example.predicted for example in examples]
            tags = len(labels.fine_tags) + len(labels.coarse_tags)
            width = initialize_encoder(self.model.layers[0], docs)
            arc_scorer.initialize_arc_scorer(self.model, width, len(labels.relations), tags)
        self._changed()

    def _sentences(self, aligned: Aligned) -> dict[int, Sentence]:
        """The gold trees to learn from, by their first predicted word."""
        return {i: own for i, own in aligned.dependencies() if len(own) <= self.max_length}

    def update(self, examples: Iterable[Example], **settings: Any) -> dict[str, float]:
        examples = list(examples)
        losses = super().update(examples, **settings)
        if self._trains_perceptron and self._linear.has_perceptron:
            errors = self._linear.learn(list(self._sentences(Aligned(examples)).values()))
            losses[self.name] += 0 if self.use_scorer else float(errors)
        return losses

    def get_loss(
        self, examples: Iterable[Example], scores: list[Floats]
    ) -> tuple[float, list[Floats]]:
        """`scores` are each Doc's vectors. The scorer's own layers get their gradient here."""
        aligned = Aligned(examples)
        found, vectors = self._sentences(aligned), aligned.predicted.join(scores)
        loss, gradient = 0.0, np.zeros_like(vectors)
        if found:
            words = [first + i for first, sentence in found.items() for i in range(len(sentence))]
            gold = self._linear.targets(list(found.values()))
            own, fine_tags = vectors[words], len(self._linear.labels.fine_tags)
            if reads := has_reader(self.model):  # it stays as it is, and passes no gradient
                clusters = cluster_ids(self._linear.attributes.of(gold.texts, gold.lengths))
                own = read(self.model, own, gold.texts, clusters, gold.lengths)
            loss, d_own = arc_scorer.learn(self.model, own, gold.lengths, gold, fine_tags)
            gradient[words] = 0 if reads else d_own
        return loss, aligned.predicted.split(gradient)
