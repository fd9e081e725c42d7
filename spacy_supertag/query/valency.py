"""A valency lexicon: how often each verb takes each frame, and how two corpora differ in that."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import log
from typing import NamedTuple

from ..treebank.frames import split_supertag, supertags
from ..treebank.tree import Tree

_SHORTEST_EXAMPLE = 6  # words. Shorter sentences are mostly headings and fragments.


class Example(NamedTuple):
    length: int
    text: str
    place: str

    @property
    def rank(self) -> tuple[bool, int]:
        return self.length < _SHORTEST_EXAMPLE, abs(self.length - _SHORTEST_EXAMPLE)


def verbs_of(tree: Tree) -> Iterator[tuple[int, str]]:
    """The number and the frame of each verb."""
    for number, supertag in enumerate(supertags(tree)):
        tag, frame = split_supertag(supertag)
        if frame is not None and tag.startswith("VB"):
            yield number, frame


class Lexicon:
    """Counts of `(verb, frame)`, each with the first of its shortest examples."""

    def __init__(self) -> None:
        self.counts = Counter[tuple[str, str]]()
        self.examples: dict[tuple[str, str], Example] = {}

    def add(self, verb: str, frame: str, example: Example, count: int = 1) -> None:
        self.counts[verb, frame] += count
        if example.rank < self.examples.setdefault((verb, frame), example).rank:
            self.examples[verb, frame] = example

    def entries(self) -> Iterable[tuple[str, str, Example, int]]:
        return ((*key, self.examples[key], count) for key, count in self.counts.items())

    def totals(self) -> Counter[str]:
        totals = Counter[str]()
        for (verb, _), count in self.counts.items():
            totals[verb] += count
        return totals


def log_likelihood(count: int, total: int, other_count: int, other_total: int) -> float:
    """Dunning's (1993) G² for two shares. It is negative if the first share is the smaller."""
    if not total or not other_total:
        return 0.0
    share, statistic = (count + other_count) / (total + other_total), 0.0
    for hits, size in ((count, total), (other_count, other_total)):
        for observed, expected in ((hits, size * share), (size - hits, size * (1 - share))):
            statistic += 2 * observed * log(observed / expected) if observed else 0
    return -statistic if count * other_total < other_count * total else statistic
