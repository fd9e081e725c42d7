"""Attachment problems: `verb NP (prep NP)*` and `NP (prep NP)*`, as strings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from .derivations import derivations
from .readings import NO_WORD, Chain, Reading, chains
from .terms import NOUN, PREPOSITION, VERB

# The verb and the first noun, where "" is none, then each preposition and its object.
Problem: TypeAlias = tuple[str, ...]


class Words(NamedTuple):
    texts: Sequence[str]
    tags: Sequence[str]
    classes: dict[int, str]  # the term for each word of a named entity


class Solved(NamedTuple):
    problem: Problem
    sites: tuple[int, ...]  # of each PP: 0 is the verb, 1 the first noun, 2 the first object
    prepositions: tuple[int, ...] = ()


def size_of(problem: Problem) -> int:
    return len(problem) // 2 - 1


def quadruple(verb: str, noun: str, preposition: str, inside: str) -> Problem:
    return VERB + verb, NOUN + noun, PREPOSITION + preposition, NOUN + inside


def problem_of(chain: Chain, reading: Reading, words: Words) -> Problem:
    texts, classes = words.texts, words.classes
    verb, noun = chain.sites[:2]
    terms = ["", "" if noun == NO_WORD else classes.get(noun) or NOUN + texts[noun]]
    if verb != NO_WORD:
        particle = reading.particles.get(verb)
        terms[0] = VERB + texts[verb] + ("" if particle is None else f" {texts[particle]}")
    for phrase in chain.phrases:
        terms.append(PREPOSITION + " ".join(texts[phrase.first : phrase.last + 1]))
        terms.append(classes.get(phrase.object) or NOUN + texts[phrase.object])
    return tuple(terms)


def solved_problems(reading: Reading, words: Words) -> Iterator[Solved]:
    """As in the paper's appendix, those of verb phrases and of subjects, with or without PPs.

    A chain ends before the first PP that the parse attaches outside it.
    """
    found = list(chains(reading.phrases, reading.verbs, words.tags))
    for noun in sorted((reading.subjects | set(reading.verbs)) - {c.sites[1] for c in found}):
        found.append(Chain([reading.verbs.get(noun, NO_WORD), noun], []))
    for chain in found:
        if chain.sites[0] == NO_WORD and chain.sites[1] not in reading.subjects:
            continue
        sites: tuple[int, ...] = ()
        for phrase in chain.phrases:
            longer = (*sites, (*chain.sites, phrase.head).index(phrase.head))
            if longer not in derivations(len(longer)).numbers:
                break
            sites = longer
        phrases = chain.phrases[: len(sites)]
        if sites or chain.sites[1] != NO_WORD:
            problem = problem_of(Chain(chain.sites, phrases), reading, words)
            yield Solved(problem, sites, tuple(phrase.last for phrase in phrases))
