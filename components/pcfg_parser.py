"""`pcfg_parser`: a full treebank tree for each sentence."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example
from thinc.api import Model

from spacy_supertag.doc import confidence, records
from spacy_supertag.doc.batch import Batch, doc_from_sentences
from spacy_supertag.engine import TreeModel, uncertainty
from spacy_supertag.neural import span_scorer
from spacy_supertag.neural.dense import copy_outputs
from spacy_supertag.pcfg.extension import extended, extended_targets
from spacy_supertag.pcfg.forests import Forest
from spacy_supertag.pcfg.lexicon import Lexicon
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.pcfg.pieces import check_max_length
from spacy_supertag.pcfg.posteriors import Bracket
from spacy_supertag.pcfg.span_labels import bracket_categories
from spacy_supertag.pcfg.targets import Targets
from spacy_supertag.treebank.annotation import annotate
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import Floats, Ints
from spacy_supertag.util.collector import collector_paused

from .adapters.gold import Aligned, training_trees
from .adapters.networks import initialize_encoder
from .adapters.tree_scores import bracket_scores
from .joint import Analysed, JointPipe, token_batch
from .sentence_splitter import split_into_sentences


def pcfg_parser_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    return bracket_scores(examples)


class PcfgParser(JointPipe):
    _factory, _role, _core_type = "pcfg_parser", "trees", TreeModel
    _pcfg: Pcfg

    def __init__(
        self,
        nlp: Language,
        model: Model,
        name: str,
        use_scorer: bool,
        max_length: int,
        overwrite: bool,
    ) -> None:
        check_max_length(max_length, 5000)
        super().__init__(nlp, model, name)
        self.use_scorer, self.max_length, self.overwrite = use_scorer, max_length, overwrite
        self._targets: Targets | None = None
        self._gold_cache: dict[str, tuple[Ints, Ints]] = {}

    @property
    def labels(self) -> tuple[str, ...]:
        """The categories of phrases, without function tags."""
        if not self._is_trained:
            return self._bundled_labels()
        labels = self._pcfg.grammar.labels
        return tuple(
            sorted({name for one in labels for name in bracket_categories(one.categories)})
        )

    @property
    def pcfg(self) -> Pcfg:
        self.require_weights()
        return self._pcfg

    @property
    def targets(self) -> Targets | None:
        """The labels that the network has outputs for."""
        self.require_weights()
        return self._targets

    @property
    def tree_model(self) -> TreeModel:
        self.require_weights()
        core: TreeModel = self._core()
        return core

    @property
    def fingerprint(self) -> str:
        """Names all the weights that a confidence depends on. Docs keep it beside their trees."""
        if not self.use_scorer:
            return f"{self._files_checksum} alone"
        upstream = self._upstream if self.listens else None
        return self._files_checksum + (upstream._files_checksum if upstream else "")

    def set_lexicon(self, lexicon: Lexicon) -> None:
        pcfg = self.pcfg
        self.adopt(pcfg.with_parts(pcfg.grammar, lexicon, pcfg.neighbours), self._targets)

    def adopt(self, pcfg: Pcfg, targets: Targets | None) -> None:
        """Take a grammar, and the labels that the network has outputs for."""
        self._set_grammar(pcfg, targets)
        self._changed()

    def _set_grammar(self, pcfg: Pcfg, targets: Targets | None) -> None:
        if self.use_scorer and targets is None:
            raise ValueError("it was trained without a scorer, so use_scorer must be false.")
        self._pcfg, self._targets, self._gold_cache = pcfg, targets, {}
        self._core()  # which refuses a grammar and labels that do not belong together
        confidence.LOADED.add(self)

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
        self._set_grammar(Pcfg.from_state(state), targets)

    def _core_arguments(self) -> tuple[Any, ...]:
        return self._pcfg, self._targets, self.model if self.use_scorer else None, self.max_length

    def _annotate(self, analysed: Analysed) -> None:
        assert analysed.analysis.trees is not None
        analysed.batch.store_trees(analysed.analysis.trees.texts())
        analysed.batch.store_parser(self.fingerprint)
        analysed.write_supertags()
        confidence.LOADED.add(self)  # unpickling does not

    def sentence_vectors(self, sentence: Span, words: Sequence[str]) -> Floats | None:
        """The vectors of a sentence's `words`, which differ from its tokens after a merge."""
        if not self.use_scorer:
            return None
        self.require_weights()
        copy, listener = doc_from_sentences(self.vocab, [words]), self._listener
        if listener and self._upstream:
            copy = self._upstream(copy)
        elif listener and np.shape(sentence.doc.tensor)[:1] == (len(sentence.doc),):
            rows = [token.i for token in records.words_of(sentence)]
            copy.tensor = sentence.doc.tensor[rows]
        return self._vectors(Batch([copy]))

    def k_best(self, sentence: Span | Doc, k: int) -> list[tuple[Tree, float]]:
        """Up to `k` distinct trees of a sentence with their probabilities, best first."""
        span = sentence[:]
        tokens = records.words_of(span)
        if not tokens:
            return []
        stored = records.tree_at(span.doc, tokens[0].idx)
        is_whole = stored and stored.end == tokens[-1].idx + len(tokens[-1])
        tree = Tree.from_string(stored.text) if stored and is_whole else None
        words = tree.words() if tree else [token.text for token in tokens]
        return uncertainty.k_best(
            self.tree_model, words, self.sentence_vectors(span, words), k, tree
        )

    def confidence(self, span: Span) -> float | None:
        """How sure this parser is of a constituent, whoever made the tree."""
        return confidence.confidence(span, self)

    def bracket_confidences(self, sentence: Span, tree: Tree) -> dict[Bracket, float]:
        vectors = self.sentence_vectors(sentence, tree.words())
        return uncertainty.confidences(self.tree_model, tree, vectors)

    def tag_confidences(self, sentence: Span, tree: Tree) -> list[float]:
        vectors = self.sentence_vectors(sentence, tree.words())
        return uncertainty.tag_confidences(self.tree_model, tree, vectors)

    def forests(self, docs: Iterable[Doc]) -> Iterator[Forest | None]:
        """The likely derivations of each sentence."""
        core = self.tree_model
        batch = split_into_sentences(docs)
        vectors = self._vectors(batch) if self.use_scorer and len(batch) else None
        return core.forests(token_batch(batch, None), vectors)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        with collector_paused():
            if not self._keeps_weights(examples):
                self._start(training_trees(self.name, examples), [eg.predicted for eg in examples])
            elif trees := [tree for eg in examples for tree in records.trees_of(eg.reference)]:
                self.extend_grammar(trees)

    def _start(self, trees: list[Tree], docs: list[Doc]) -> None:
        """Count the grammar. Without a scorer, that is all the training."""
        derivations = [annotate(tree) for tree in trees]
        pcfg = Pcfg.from_derivations(derivations, [tree.words() for tree in trees])
        targets = Targets.from_derivations(derivations) if self.use_scorer else None
        self.adopt(pcfg, targets)
        if targets is not None:
            width = initialize_encoder(self.model.layers[0], docs)
            sizes = len(targets.supertags), sum(targets.sizes)
            span_scorer.initialize_scorer(self.model, width, *sizes)

    def extend_grammar(self, trees: list[Tree]) -> None:
        """Add their rules, and outputs for their new labels, which the scorer has yet to learn."""
        self.require_weights()
        derivations = [annotate(tree) for tree in trees]
        targets = self._targets
        if targets is not None:
            targets, sources = extended_targets(targets, derivations)
            copy_outputs(self.model.get_ref("labels"), sources)
        self.adopt(extended(self._pcfg, derivations), targets)

    def get_loss(
        self, examples: Iterable[Example], scores: list[Floats]
    ) -> tuple[float, list[Floats]]:
        """`scores` are each Doc's vectors. The scorer's own layers get their gradient here."""
        aligned = Aligned(examples)
        assert self._targets is not None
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
        vectors = aligned.predicted.join(scores)
        gradient = np.zeros_like(vectors)
        loss, gradient[words] = span_scorer.learn(
            self.model, vectors[words], gold, self._targets.sizes
        )
        return loss, aligned.predicted.split(gradient)
