"""What a parse of any kind says about prepositional phrases, and the chains that they form."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

NO_WORD = -1
LONGEST_CHAIN = 5  # of PPs. It has 132 derivations
PREPOSITION_TAGS = frozenset({"IN", "TO", "VBG", "VBN", "RP", "FW"})
MODIFIERS = frozenset({"obl", "nmod", "advcl", "acl"})  # the relations of a PP to its head

Rivals: TypeAlias = Callable[[int], dict[int, float]]  # a parser's other choices for a word


def no_rivals(word: int) -> dict[int, float]:
    return {}


class Phrase(NamedTuple):
    """A PP. Its prepositions run from `first` to `last`, as in "out of"."""

    first: int
    last: int
    object: int
    head: int  # `first`, if there is nothing to modify
    before: int  # the noun or verb that it comes straight after
    rivals: dict[int, float]  # the parser's log-posterior of each likely head, if it gave any


@dataclass
class Reading:
    phrases: list[Phrase] = field(default_factory=list)
    verbs: dict[int, int] = field(default_factory=dict)  # by their objects
    particles: dict[int, int] = field(default_factory=dict)  # by their verbs
    subjects: set[int] = field(default_factory=set)

    def by_preposition(self) -> dict[int, Phrase]:
        return {i: one for one in self.phrases for i in range(one.first, one.last + 1)}


class Chain(NamedTuple):
    """`sites` has the verb and the first noun, either of which may be missing, then each object."""

    sites: list[int]
    phrases: list[Phrase]


def chains(
    phrases: Iterable[Phrase], verbs: dict[int, int], tags: Sequence[str]
) -> Iterator[Chain]:
    """A long chain comes in pieces, each of which keeps the verb."""
    chain = None
    for phrase in phrases:
        before = phrase.before
        if before == NO_WORD:
            continue
        if tags[before].startswith("VB"):
            sites = [before, NO_WORD]
        elif chain is None or chain.sites[-1] != before:
            sites = [verbs.get(before, NO_WORD), before]
        else:
            sites = [chain.sites[0], before] * (len(chain.phrases) == LONGEST_CHAIN)
        if sites or chain is None:
            if chain:
                yield chain
            chain = Chain(sites, [])
        chain.sites.append(phrase.object)
        chain.phrases.append(phrase)
    if chain:
        yield chain
