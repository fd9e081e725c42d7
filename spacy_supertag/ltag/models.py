"""The two models of Sarkar (2001), section 4: the supertagger H1 and the parser H2.

Each keeps its training examples, and counts them again on loading.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import log
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..treebank.spelling import Hashes, fold, hash_text, plain
from ..treebank.tree import Tree
from ..util.arrays import numbered, offsets_of
from ._attachments import Attachments
from ._search import Search
from ._trigrams import Trigrams
from .derivations import NO_WORD, Derivation, Step, extract
from .elementary import encoded
from .lexicon import Choices, Dictionary, Lexicon, tree_numbers

Lattice: TypeAlias = list[list[tuple[str, float]]]  # each word's trees and their probabilities
_Model = TypeVar("_Model", bound="Model")

N_BEST = 20
_TRIGRAM_SMOOTHING, _ATTACHMENT_SMOOTHING = 4.0, 7.0
_TRIGRAM_BEAM, _LEAST_POSTERIOR = 1e-3, 1e-3
_LATTICE_WEIGHT = 0.5
# The width and size of the beam. The second search runs only if the first finds no derivation.
_SEARCHES = ((11.0, 50), (15.0, 80))
_OWN_TREES, _OWN_SHARE = 8, 0.01  # what the parser's dictionary adds for the second search
_FRAGMENT_COST = 8.0


class Example(NamedTuple):
    words: Sequence[str]
    derivation: Derivation
    weight: float = 1.0  # less for one that is model-labelled


def example_of(tree: Tree) -> Example:
    return Example(tree.words(), extract(tree))


class Model:
    def __init__(self, dictionary: Dictionary | None = None) -> None:
        self.lexicon = Lexicon(dictionary or Dictionary())
        self._examples: list[Example] = []

    def _count(self, example: Example, trees: list[str]) -> None:
        raise NotImplementedError

    def learn(self, examples: Iterable[Example]) -> None:
        for example in examples:
            trees = [step.tree for step in example.derivation]
            self.lexicon.add(example.words, trees, example.weight)
            self._count(example, trees)
            self._examples.append(example)

    def _choices(self, words: Sequence[str]) -> list[Choices]:
        return [self.lexicon.choices(word, i == 0) for i, word in enumerate(words)]

    def to_state(self) -> dict[str, Any]:
        tokens = [pair for one in self._examples for pair in zip(*one[:2], strict=True)]
        words, trees = numbered(w for w, _ in tokens), numbered(step.tree for _, step in tokens)
        rows = [(words[word], trees[step.tree], step.head, step.site) for word, step in tokens]
        return {
            "words": list(words),
            "trees": list(trees),
            "steps": np.ascontiguousarray(np.array(rows, np.int32).T),
            "lengths": [len(example.words) for example in self._examples],
            "weights": [example.weight for example in self._examples],
            "dictionary": dict(self.lexicon.dictionary.trees),
            "hard_dictionary": self.lexicon.dictionary.is_hard,
        }

    @classmethod
    def from_state(cls: type[_Model], state: dict[str, Any]) -> _Model:
        if not all(0 < weight <= 1 for weight in state["weights"]):
            raise ValueError("a derivation's weight is not between 0 and 1.")
        model = cls(Dictionary(state["dictionary"], state.get("hard_dictionary", False)))
        words, trees, heads, sites = state["steps"].tolist()
        texts = [state["words"][word] for word in words]
        steps = list(map(Step, (state["trees"][tree] for tree in trees), heads, sites))
        bounds = offsets_of(np.array(state["lengths"], np.int32)).tolist()
        places = zip(map(slice, bounds, bounds[1:]), state["weights"], strict=True)
        model.learn(Example(texts[own], steps[own], weight) for own, weight in places)
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_state, (self.to_state(),)


class Tagging(NamedTuple):
    best: list[str]
    log_probability: float  # of the words with those trees
    lattice: Lattice


class Supertagger(Model):
    """A trigram hidden Markov model over elementary trees (Srinivas 1997)."""

    def __init__(self, dictionary: Dictionary | None = None) -> None:
        super().__init__(dictionary)
        self._trigrams = Trigrams(_TRIGRAM_SMOOTHING)

    def _count(self, example: Example, trees: list[str]) -> None:
        self._trigrams.add(tree_numbers(trees), example.weight)

    def tag(self, words: Sequence[str], n_best: int) -> Tagging:
        choices = self._choices(words)
        trees = [tree for own in choices for tree in own.trees]
        sizes = np.array([len(own.trees) for own in choices], np.int32)
        posteriors, path, score = self._trigrams.decode(
            offsets_of(sizes),
            np.concatenate([own.numbers for own in choices]),
            np.concatenate([own.emissions for own in choices]),
            _TRIGRAM_BEAM,
        )
        kept = np.flatnonzero(posteriors >= _LEAST_POSTERIOR)
        kept = kept[np.argsort(-posteriors[kept], kind="stable")]
        owners = np.repeat(np.arange(len(words)), sizes)[kept].tolist()
        lattice: Lattice = [[] for _ in words]
        for word, i, share in zip(owners, kept.tolist(), posteriors[kept].tolist(), strict=True):
            if len(lattice[word]) < n_best:
                lattice[word].append((trees[i], share))
        return Tagging([trees[i] for i in path.tolist()], score, lattice)


@lru_cache(maxsize=65536)
def _word_number(word: str) -> int:
    return hash_text(fold(plain(word)))


def _word_numbers(words: Iterable[str]) -> Hashes:
    return np.array(list(map(_word_number, words)), np.uint32)


class Parse(NamedTuple):
    derivation: Derivation
    log_probability: float | None  # None if the derivation is in fragments


class Parser(Model):
    """A stochastic LTAG, which finds the likeliest derivation in a lattice of trees."""

    def __init__(self, dictionary: Dictionary | None = None) -> None:
        super().__init__(dictionary)
        self._attachments = Attachments(_ATTACHMENT_SMOOTHING)

    def _walk(
        self, words: Sequence[str], steps: Derivation, emissions: Any, weight: float
    ) -> float:
        trees, heads, sites = zip(*steps, strict=True)
        rows = b"".join(map(encoded, trees))
        places = np.array([heads, sites], np.int32)
        numbers = _word_numbers(words)
        return self._attachments.walk(rows, numbers, emissions, places[0], places[1], weight)

    def _count(self, example: Example, trees: list[str]) -> None:
        self._walk(example.words, example.derivation, np.ones(len(trees)), example.weight)

    def log_probability(self, words: Sequence[str], derivation: Derivation) -> float:
        trees = (step.tree for step in derivation)
        emissions = np.array(list(map(self.lexicon.emission, self._choices(words), trees)))
        return self._walk(words, derivation, emissions, 0)

    def _search(
        self,
        words: Sequence[str],
        choices: list[Choices],
        lattice: Lattice,
        beam: tuple[float, int],
    ) -> tuple[Search, list[str]]:
        sizes = np.array(list(map(len, lattice)), np.int32)
        entries = [
            (own, *pair) for own, pairs in zip(choices, lattice, strict=True) for pair in pairs
        ]
        trees = [tree for _, tree, _ in entries]
        shares = np.log([share for _, _, share in entries])
        search = Search(
            self._attachments,
            offsets_of(sizes),
            b"".join(map(encoded, trees)),
            _word_numbers(words).repeat(sizes),
            np.array([self.lexicon.emission(own, tree) for own, tree, _ in entries]),
            _LATTICE_WEIGHT * shares,
            shares + np.repeat([log(own.frequency) for own in choices], sizes),
            *beam,
        )
        return search, trees

    def parse(self, words: Sequence[str], lattice: Lattice | None, persist: bool = True) -> Parse:
        """Without a lattice, the words take their trees from the parser's own dictionary.

        `persist` widens the search if the first one fails.
        """
        choices = self._choices(words)
        lattice = lattice or _widened([[] for _ in words], choices, 1.0)
        for attempt, beam in enumerate(_SEARCHES[: 1 + persist]):
            own = _widened(lattice, choices, _OWN_SHARE) if attempt else lattice
            search, trees = self._search(words, choices, own, beam)
            if found := search.best_derivation():
                steps = [Step(trees[entry], head, site) for entry, head, site in found[1]]
                return Parse(steps, self.log_probability(words, steps))
        steps = [Step(pairs[0][0], NO_WORD) for pairs in own]
        owners = [word for word, pairs in enumerate(own) for _ in pairs]
        for entry, head, site in search.fragments(_FRAGMENT_COST):
            steps[owners[entry]] = Step(trees[entry], head, site)
        return Parse(steps, None)


def _widened(lattice: Lattice, choices: list[Choices], weight: float) -> Lattice:
    widened = []
    for pairs, own in zip(lattice, choices, strict=True):
        shares = dict(pairs)
        for tree in own.trees[:_OWN_TREES]:
            shares[tree] = shares.get(tree, 0.0) + weight * own.shares[tree]
        widened.append(list(shares.items()))
    return widened
