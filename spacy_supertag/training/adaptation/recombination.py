"""New sentences from a small text, by swapping phrases between its sentences.

This is substructure substitution (Shi, Livescu and Gimpel 2021). Only the words are kept: a teacher
parses the result, so a swap that changes the analysis does no harm.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from ...pcfg.span_labels import bracket_categories
from ..multitask.instances import FINE_TAG, Instance
from .text import LONGEST_SENTENCE

_WORDS_TO_A_SWAP, _LARGEST_SHARE = 8, 0.7  # of its sentence, that a phrase may be
_MOST_FAILURES = 100  # in a row
# Their first word tells their form, as with *to go* and *went*.
_CLAUSES = frozenset({"VP", "S", "SBAR"})


class _Phrase(NamedTuple):
    start: int
    end: int
    kind: tuple[int, int]  # its label, and for a clause the tag of its first word


def _phrases(one: Instance, categories: Sequence[Sequence[str]]) -> Iterator[_Phrase]:
    spans, tags = one.spans[one.spans["marginal"] > 0.5], one.targets["labels"][:, FINE_TAG, 0]
    labels = spans["labels"][:, 0, 0].tolist()
    for (first, last), label in zip(spans["ends"].tolist(), labels, strict=True):
        if categories[label] and last + 1 - first <= _LARGEST_SHARE * len(one.words):
            form = -1 if _CLAUSES.isdisjoint(categories[label]) else int(tags[first])
            yield _Phrase(first, last + 1, (label, form))


def recombined(parsed: Sequence[Instance], labels: Sequence[str]) -> Iterator[list[str]]:
    """Each differs from all before it and from `parsed`. It ends when it finds no more.

    `labels` are the categories that the spans' numbers stand for.
    """
    categories, random = list(map(bracket_categories, labels)), Random(0)
    hosts = [(one.words, own) for one in parsed if (own := list(_phrases(one, categories)))]
    fillers: defaultdict[tuple[int, int], list[Sequence[str]]] = defaultdict(list)
    for words, phrases in hosts:
        for start, end, kind in phrases:
            fillers[kind].append(words[start:end])
    seen, failures = {tuple(one.words) for one in parsed}, 0
    while hosts and failures < _MOST_FAILURES:
        words, phrases = random.choice(hosts)
        drawn = random.sample(phrases, min(len(phrases), 1 + len(words) // _WORDS_TO_A_SWAP))
        swapped: list[_Phrase] = []
        for one in drawn:
            if all(one.end <= other.start or other.end <= one.start for other in swapped):
                swapped.append(one)
        new = list(words)
        for start, end, kind in sorted(swapped, reverse=True):
            new[start:end] = random.choice(fillers[kind])
        failures += 1
        if len(new) <= LONGEST_SENTENCE and tuple(new) not in seen:
            seen.add(tuple(new))
            failures = 0
            yield new
