"""Which elementary trees a word may take, and how likely each is.

The optional tree dictionary is that of Sarkar (2001), section 3.2.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..pcfg.signatures import signatures
from ..treebank.spelling import hash_text, plain_digits
from ..util.arrays import Doubles
from .elementary import elementary

_MOST_TREES, _LEAST_SHARE = 40, 1e-3
_TAG_SMOOTHING, _TREE_SMOOTHING, _SIGNATURE_SMOOTHING = 1.0, 1.5, 5.0
_UNOBSERVED = 0.3  # the count of a tree that only a dictionary has
_LISTED, _OUTSIDE_DICTIONARY = 0.01, 0.5  # a dictionary lacks many trees of its rarer words


class Dictionary(NamedTuple):
    """The trees of each word, without counts."""

    trees: Mapping[str, Sequence[str]] = {}
    is_hard: bool = False  # a word that is listed or counted may take no other tree


class Choices(NamedTuple):
    trees: tuple[str, ...]  # the likeliest first
    numbers: NDArray[np.uint32]  # as `tree_numbers` gives them
    emissions: Doubles  # p(word | tree)
    shares: dict[str, float]  # p(tree | word), for these and rarer trees
    frequency: float  # p(word)


@lru_cache(maxsize=65536)
def _numbers(tree: str) -> bytes:
    return np.array([hash_text(tree), hash_text(elementary(tree).tag)], np.uint32).tobytes()


def tree_numbers(trees: Iterable[str]) -> NDArray[np.uint32]:
    return np.frombuffer(b"".join(map(_numbers, trees)), np.uint32).reshape(-1, 2)


class Lexicon:
    """A word backs off to the trees of its tags, and a rare word to the tags of its spelling.

    `dictionary` is for the oracle setting: that back-off then favours the trees that it lists, or
    if it is hard, keeps to them.
    """

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._totals, self._size = Counter[str](), 0.0
        # Back-offs count each word once, and only from the treebank.
        self._by_tag: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._gold_tags: defaultdict[str, set[str]] = defaultdict(set)
        self._choices: dict[tuple[str, bool], Choices] = {}

    def add(self, words: Sequence[str], trees: Sequence[str], weight: float) -> None:
        for word, tree in zip(map(plain_digits, words), trees, strict=True):
            if weight == 1:
                tag = elementary(tree).tag
                self._by_tag[tag][tree] += tree not in self._counts[word]
                self._gold_tags[word].add(tag)
            self._counts[word][tree] += weight  # type: ignore[assignment]
            self._totals[tree] += weight  # type: ignore[assignment]
        self._size += weight * len(words)
        self._choices.clear()
        if weight == 1:
            vars(self).pop("_back_offs", None)

    @cached_property
    def _back_offs(self) -> tuple[dict[str, Counter[str]], dict[str, list[tuple[str, float]]]]:
        """The tags of each class of spelling, and the shares of each tag's commonest trees."""
        by_signature: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for word, tags in self._gold_tags.items():
            for signature in signatures(word, False, self._gold_tags):
                by_signature[signature].update(tags)
        shares = {}
        for tag, trees in self._by_tag.items():
            total = trees.total()
            shares[tag] = [(tree, n / total) for tree, n in trees.most_common(2 * _MOST_TREES)]
        return dict(by_signature), shares

    def _tag_shares(self, word: str, counts: Counter[str]) -> dict[str, float]:
        by_signature, shares = self._back_offs[0], dict[str, float]()
        own = Counter[str]()
        for tree, count in counts.items():
            own[elementary(tree).tag] += count
        classes = (by_signature.get(name) for name in signatures(word, False, self._gold_tags))
        levels = [(tags, _SIGNATURE_SMOOTHING) for tags in classes if tags]
        for tags, smoothing in [*levels, (own, _TAG_SMOOTHING)]:
            total = tags.total() + smoothing * bool(shares)
            shares = {tag: share * smoothing / total for tag, share in shares.items()}
            for tag, count in tags.items():
                shares[tag] = shares.get(tag, 0.0) + count / total
        least = 5 * _LEAST_SHARE * max(shares.values())
        return {tag: share for tag, share in shares.items() if share >= least}

    def choices(self, word: str, is_first: bool) -> Choices:
        key = plain_digits(word), is_first and not word.islower()
        if (found := self._choices.get(key)) is None:
            if len(self._choices) > 30_000:
                self._choices.clear()
            found = self._choices[key] = self._make_choices(*key)
        return found

    def _make_choices(self, word: str, may_be_lower: bool) -> Choices:
        forms = [word, word.lower()][: 1 + (may_be_lower or word not in self._counts)]
        counts = sum(
            (self._counts.get(form, Counter()) for form in dict.fromkeys(forms)), Counter[str]()
        )
        guesses = {
            tree: share * own
            for tag, share in self._tag_shares(word, counts).items()
            for tree, own in self._back_offs[1].get(tag, ())
        }
        listed = [tree for form in forms for tree in self.dictionary.trees.get(form, ())]
        odds = {tree: guesses.get(tree, 0.0) + _LISTED for tree in listed}
        if self.dictionary.is_hard and (listed or counts):
            guesses = {}
        elif listed:
            guesses = {tree: _OUTSIDE_DICTIONARY * share for tree, share in guesses.items()}
        mass = sum(odds.values())
        guesses |= {tree: guesses.get(tree, 0.0) + odds[tree] / mass for tree in odds}
        rest = _TREE_SMOOTHING * (sum(min(count, 1) for count in counts.values()) + 0.5)
        total = counts.total() + rest
        shares = {tree: share * rest / total for tree, share in guesses.items()}
        for tree, count in counts.items():
            shares[tree] = shares.get(tree, 0.0) + count / total
        best = sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_TREES]
        trees = tuple(tree for tree in best if shares[tree] >= _LEAST_SHARE * shares[best[0]])
        kept = {tree: shares[tree] for tree in dict.fromkeys([*best, *counts])}
        frequency = (counts.total() + 0.5) / self._size
        choices = Choices(trees, tree_numbers(trees), np.empty(0), kept, frequency)
        return choices._replace(emissions=np.array([self.emission(choices, t) for t in trees]))

    def emission(self, choices: Choices, tree: str) -> float:
        """p(word | tree), by Bayes's rule."""
        share = choices.shares.get(tree, _LEAST_SHARE / 10)
        return min(1.0, share * choices.frequency * self._size / (self._totals[tree] + _UNOBSERVED))
