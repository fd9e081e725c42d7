"""`ltag_supertagger` and `ltag_parser`: elementary trees, and the derivations that join them."""

from collections.abc import Callable, Iterable
from itertools import pairwise, repeat
from typing import Any, ClassVar

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import noop

from spacy_supertag.doc import derivations, records
from spacy_supertag.doc.batch import Batch
from spacy_supertag.ltag import models
from spacy_supertag.ltag.derivations import NO_WORD, Derivation, Step, compose, extract
from spacy_supertag.ltag.elementary import elementary
from spacy_supertag.pcfg.pieces import check_max_length, piece_lengths, warn_of_pieces
from spacy_supertag.treebank.tree import Tree
from spacy_supertag.util.arrays import offsets_of

from .adapters import tagging
from .adapters.gold import Aligned, training_trees
from .adapters.tree_scores import bracket_scores
from .base import Pipe
from .sentence_splitter import split_into_sentences


def ltag_parser_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    scores = bracket_scores(examples)
    return {name: scores[name] for name in ("bracket_p", "bracket_r", "bracket_f")}


def ltag_supertagger_score(examples: Iterable[Example], **_: Any) -> dict[str, Any]:
    aligned = Aligned(examples)
    ours = aligned.predicted.stored(records.ELEMENTARY)
    right = [
        ours[word] == step.tree
        for first, _length, text in aligned.trees()
        for word, step in enumerate(extract(Tree.from_string(text)), first)
    ]
    return {"elementary_tree_acc": sum(right) / len(right) if right else None}


class _Counted(Pipe):
    """A pipe whose whole training is to count derivations, which `initialize` does."""

    _kind: ClassVar[type[models.Model]]
    _has_bundled_weights = use_scorer = False
    _counts: Any

    def __init__(self, vocab: Vocab, name: str) -> None:
        super().__init__(vocab, noop(), name)

    def adopt(self, counts: models.Model) -> None:
        self._counts = counts
        self._changed()

    def _state(self) -> dict[str, Any]:
        return self._counts.to_state()

    def _set_state(self, state: dict[str, Any]) -> None:
        self._counts = self._kind.from_state(state)

    def initialize(
        self, get_examples: Callable[[], Iterable[Example]], *, nlp: Language | None = None
    ) -> None:
        examples = self._examples(get_examples)
        if not self._keeps_weights(examples):
            counts = self._kind()
            counts.learn(map(models.example_of, training_trees(self.name, examples)))
            self.adopt(counts)


class LtagSupertagger(_Counted):
    _factory, _kind = "ltag_supertagger", models.Supertagger
    _counts: models.Supertagger

    def __init__(self, vocab: Vocab, name: str, n_best: int) -> None:
        if n_best < 1:
            raise ValueError(f"n_best is {n_best}. It must be at least 1.")
        super().__init__(vocab, name)
        self.n_best = n_best

    def predict(self, docs: Iterable[Doc]) -> tuple[Batch, list[models.Tagging]]:
        self.require_weights()
        batch = split_into_sentences(docs)
        return batch, [self._counts.tag(words, self.n_best) for words in batch.sentences]

    def set_annotations(
        self, docs: Iterable[Doc], prediction: tuple[Batch, list[models.Tagging]]
    ) -> None:
        batch, taggings = prediction
        batch.store(records.ELEMENTARY, [tree for one in taggings for tree in one.best])
        lattice = [pairs for one in taggings for pairs in one.lattice]
        batch.store(records.LATTICE, [tuple(zip(*pairs, strict=True)) for pairs in lattice])


class LtagParser(_Counted):
    _factory, _kind = "ltag_parser", models.Parser
    _counts: models.Parser

    def __init__(self, vocab: Vocab, name: str, max_length: int, overwrite: bool) -> None:
        check_max_length(max_length, 1000)
        super().__init__(vocab, name)
        self.max_length, self.overwrite = max_length, overwrite

    def predict(self, docs: Iterable[Doc]) -> tuple[Batch, list[Derivation]]:
        self.require_weights()
        batch = split_into_sentences(docs, self.overwrite)
        presets = tagging.preset_tags(batch, tagging.kept(batch, self.overwrite))
        stored, bounds = batch.stored(records.LATTICE), offsets_of(batch.sentence_lengths).tolist()
        lattice = list(map(_with_tag, stored, presets or repeat("")))
        found = [self._derive(batch.texts[a:b], lattice[a:b]) for a, b in pairwise(bounds)]
        if batch.sentence_lengths.max(initial=0) > self.max_length:
            warn_of_pieces(self.max_length)
        return batch, found

    def _derive(self, words: list[str], lattice: list[list[tuple[str, float]]]) -> Derivation:
        steps: Derivation = []
        for length in piece_lengths(words, self.max_length):
            first = len(steps)
            own = lattice[first : first + length]
            piece = self._counts.parse(words[first : first + length], own if all(own) else None)
            steps += [
                Step(tree, head if head == NO_WORD else head + first, site)
                for tree, head, site in piece.derivation
            ]
        return steps

    def set_annotations(
        self, docs: Iterable[Doc], prediction: tuple[Batch, list[Derivation]]
    ) -> None:
        batch, found = prediction
        trees, kept = (
            list(map(compose, found, batch.sentences)),
            tagging.kept(batch, self.overwrite),
        )
        leaves = [leaf for tree in trees for leaf in tree.leaves()]
        for leaf, tag in zip(leaves, tagging.preset_tags(batch, kept) or (), strict=False):
            leaf.label = tag or leaf.label
        batch.store_trees(list(map(str, trees)))
        batch.store_parser(None)
        derivations.store(batch, found)
        tagging.write_plain_tags(batch, [leaf.label for leaf in leaves], kept)


def _with_tag(stored: Any, tag: str) -> list[tuple[str, float]]:
    """A word's stored choices: those with its preset tag, if there are any."""
    choices = list(zip(*stored or (), strict=True))
    return [one for one in choices if tag and elementary(one[0]).tag == tag] or choices
