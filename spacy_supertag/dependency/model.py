"""The whole dependency model: what it knows of words, its tagger, its parser and their labels."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..treebank.conllu import NO_RELATION, ROOT_RELATION, Sentence, Word
from ..util.arrays import Floats, Ints, offsets_of
from ._roles import best_relations
from .arcs import Squares
from .attributes import Attributes, Words, set_tags
from .parser import Design, LinearParser
from .roles import unique_roles
from .tagger import Tagger, best_tags

TOP_WORDS = 20000
# Richer tags than this, such as Czech's, are too sparse for features.
_MOST_FINE_TAGS = 120
_STEP_WORDS = 150


class Labels(NamedTuple):
    relations: list[str]
    fine_tags: list[str]
    coarse_tags: list[str]
    keeps_tags: bool  # whether the fine tags are the treebank's own

    @classmethod
    def of(cls, words: Sequence[Word], labelled: bool) -> "Labels":
        relations = Counter(word.relation for word in words if word.relation != ROOT_RELATION)
        keeps_tags = 0 < len({word.tag for word in words} - {""}) <= _MOST_FINE_TAGS
        fine, coarse = zip(*(_tags(word, keeps_tags) for word in words), strict=True)
        names = sorted(relations) if labelled and relations else [NO_RELATION]
        return cls(names, sorted(set(fine)), sorted(set(coarse)), keeps_tags)


def _tags(word: Word, keeps_tags: bool) -> tuple[str, str]:
    coarse = word.pos or word.tag[:2]
    if keeps_tags:
        return word.tag, coarse
    return "|".join([coarse, *(f for f in word.morph.split("|") if f.startswith("Case="))]), coarse


class Targets(NamedTuple):
    """Gold sentences as numbers. A label that the model does not have is -1."""

    texts: list[str]
    lengths: Ints
    heads: Ints
    relations: Ints
    tags: Ints


class NetworkScores(NamedTuple):
    """What a network makes of a run of sentences."""

    tags: Floats  # (words, tags): scores of the fine tags, and then of the coarse ones
    arcs: Floats  # log-probabilities, as `_first_order` takes them
    ends: Floats  # (words, width): what `labeller` needs of each word
    labeller: Callable[[Floats, Ints], Floats]

    def relations(self, heads: Ints) -> Floats:
        """Their probabilities, (words, relations), given the heads."""
        return self.labeller(self.ends, heads)

    def of_sentences(self, is_chosen: NDArray[np.bool_], lengths: Ints) -> "NetworkScores":
        words = is_chosen.repeat(lengths)
        arcs = self.arcs[is_chosen.repeat(np.square(lengths, dtype=np.intp))]
        return NetworkScores(self.tags[words], arcs, self.ends[words], self.labeller)


class Analysis(NamedTuple):
    heads: Ints
    relations: Ints
    tags: Ints | None  # those that the perceptron read


class DependencyModel:
    def __init__(
        self, labels: Labels, attributes: Attributes, tagger: Tagger | None, parser: LinearParser
    ) -> None:
        self.labels, self.attributes, self.tagger, self.parser = labels, attributes, tagger, parser
        self._roles = unique_roles(labels.relations)
        self.training_tags: dict[tuple[str, ...], Ints] = {}

    @classmethod
    def start(
        cls,
        treebank: Sequence[Sentence],
        design: Design,
        clusters: dict[str, str],
        top_words: int,
        perceptron: bool = True,
    ) -> "DependencyModel":
        """A model whose parser has yet to learn. Its tagger is trained here."""
        words = [word for sentence in treebank for word in sentence]
        labels = Labels.of(words, design.labelled)
        design = design._replace(use_tags=design.use_tags and len(labels.fine_tags) > 1)
        if not perceptron:
            return cls.without_perceptron(labels, clusters, design)
        attributes = Attributes.from_words((word.text for word in words), top_words, clusters)
        parser = LinearParser.untrained(design, len(labels.relations), bool(clusters))
        model = cls(labels, attributes, None, parser)
        if design.use_tags:
            gold = model.targets(treebank)
            rows = attributes.of(gold.texts, gold.lengths)
            model.tagger, tags = Tagger.train(rows, gold.tags, bool(clusters))
            each = np.split(tags, offsets_of(gold.lengths)[1:-1])
            model.training_tags = dict(zip(map(_key, treebank), each, strict=True))
        return model

    @classmethod
    def without_perceptron(
        cls, labels: Labels, clusters: dict[str, str], design: Design | None = None
    ) -> "DependencyModel":
        """A model that leaves all the scoring to a network."""
        return cls(labels, Attributes((), clusters), None, LinearParser(design or Design(), {}))

    @property
    def has_perceptron(self) -> bool:
        return bool(self.parser.models)

    def targets(self, sentences: Sequence[Sentence]) -> Targets:
        def numbers(names: list[str], own: Sequence[str]) -> Ints:
            ids = {name: i for i, name in enumerate(names)}
            return np.array([ids.get(name, -1) for name in own], np.int32)

        words, labels = [word for sentence in sentences for word in sentence], self.labels
        lengths = np.array(list(map(len, sentences)), np.int32)
        firsts = np.repeat(offsets_of(lengths)[:-1], lengths)
        fine, coarse = zip(*(_tags(word, labels.keeps_tags) for word in words), strict=True)
        return Targets(
            [word.text for word in words],
            lengths,
            np.array([word.head for word in words], np.int32) + firsts,
            numbers(labels.relations, [word.relation for word in words]),
            np.column_stack([numbers(labels.fine_tags, fine), numbers(labels.coarse_tags, coarse)]),
        )

    def learn(self, sentences: Sequence[Sentence]) -> int:
        """Train the parser, a few sentences a step. Return the number of wrong heads."""
        wrong, step, size = 0, [], 0
        for number, sentence in enumerate(sentences if self.has_perceptron else (), 1):
            step.append(sentence)
            size += len(sentence)
            if size >= _STEP_WORDS or number == len(sentences):
                gold = self.targets(step)
                words = self.attributes.of(gold.texts, gold.lengths)
                self._tag_for_training(words, step)
                wrong += self.parser.learn(words, Squares(gold.lengths), gold.heads, gold.relations)
                step, size = [], 0
        return wrong

    def _tag_for_training(self, words: Words, sentences: list[Sentence]) -> None:
        keys = list(map(_key, sentences))
        if all(key in self.training_tags for key in keys):
            set_tags(words, np.concatenate([self.training_tags[key] for key in keys]))
        elif self.tagger:
            self.tagger.tag(words)

    def with_own_tags(self, words: Words | None, guide: NetworkScores) -> NetworkScores:
        """After a small treebank, the network tags better with the perceptron than alone."""
        weight = self.parser.design.tag_weight
        if words is None or self.tagger is None or not weight:
            return guide
        return guide._replace(tags=guide.tags + np.float32(weight) * self.tagger.scores(words))

    def parse(
        self, words: Words | None, lengths: Ints, guide: NetworkScores | None = None
    ) -> Analysis:
        """With the perceptron, a network's scores, or both. Only the perceptron needs `words`."""
        tags = None
        if words is not None and self.has_perceptron:
            if self.parser.design.use_tags and guide:
                set_tags(words, tags := best_tags(guide.tags, len(self.labels.fine_tags)))
            elif self.tagger:
                tags = self.tagger.tag(words)
            heads = self.parser.heads(words, Squares(lengths), guide.arcs if guide else None)
            scores = self.parser.relation_scores(words, heads, guide and guide.relations(heads))
        elif guide:
            heads = self.parser.first_order_tree(guide.arcs, lengths)
            scores = np.log(guide.relations(heads))
        else:
            raise ValueError("Parsing takes a perceptron or a network.")
        return Analysis(heads, best_relations(scores, heads, self._roles), tags)

    def to_state(self) -> dict[str, Any]:
        return {
            "labels": self.labels._asdict(),
            "attributes": self.attributes.to_state(),
            "tagger": self.tagger and self.tagger.to_state(),
            "parser": self.parser.to_state(),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "DependencyModel":
        return cls(
            Labels(**state["labels"]),
            Attributes(**state["attributes"]),
            state["tagger"] and Tagger.from_state(state["tagger"]),
            LinearParser.from_state(state["parser"]),
        )


def _key(sentence: Sentence) -> tuple[str, ...]:
    return tuple(word.text for word in sentence)
