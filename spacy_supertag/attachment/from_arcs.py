"""Prepositional phrases in Universal Dependencies, and in spaCy's English scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from .readings import NO_WORD, PREPOSITION_TAGS, Phrase, Reading, Rivals, no_rivals

MODIFIERS = frozenset({"obl", "nmod", "advcl", "acl"})
_NOMINAL = ("NN", "PRP", "CD", "DT", "WP", "$", "SYM", "ADD", "FW")
_PARTS = frozenset({"flat", "goeswith", "nummod", "compound"})
_RENAMED = {"dobj": "obj", "attr": "obj", "nsubjpass": "nsubj", "compound:prt": "prt"}
_NOTED = frozenset({"case", "fixed", "mark", "cop", "obj", "prt", "nsubj"})


@dataclass
class ArcReading(Reading):
    """`heads` and `relations` are in the manner of UD, and a root is its own head."""

    heads: list[int] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)
    copulas: dict[int, int] = field(default_factory=dict)  # by their nominal predicates
    tops: dict[int, int] = field(default_factory=dict)  # spaCy's prepositions, by their objects

    def governor(self, word: int) -> int:
        """The word that the modifiers of `word` depend on. For a copula, that is its predicate."""
        return self.heads[word] if self.relations[word] in ("cop", "aux") else word


@lru_cache(maxsize=1024)
def plain_relation(name: str) -> str:
    return _RENAMED.get(name) or name.partition(":")[0]


def read_arcs(
    heads: list[int], relations: list[str], tags: Sequence[str], rivals: Rivals = no_rivals
) -> ArcReading:
    """`relations` come from `plain_relation`. Both they and `heads` are changed."""
    reading = ArcReading(heads=heads, relations=relations)
    if "pobj" in relations or "pcomp" in relations:
        _turn_prepositions(reading, tags)
    markers: dict[int, list[int]] = {}
    copulas, clauses = dict[int, int](), set[int]()
    for word in [i for i, relation in enumerate(relations) if relation in _NOTED]:
        relation, head = relations[word], heads[word]
        if relation == "fixed" and relations[head] == "case":
            relation, head = "case", heads[head]
        if relation == "case" or (relation == "mark" and tags[head] == "VBG"):
            if head > word:
                markers.setdefault(head, []).append(word)
        elif relation == "cop":
            copulas[head] = word
        elif relation == "obj" and head < word:
            reading.verbs[word] = head
        elif relation == "prt":
            reading.particles[head] = word
        elif relation == "nsubj":
            reading.subjects.add(word)
            clauses.add(head)
    for word, copula in copulas.items():
        if word in markers or tags[word].startswith(_NOMINAL):
            reading.copulas[word] = copula
            if word not in markers and copula < word:
                reading.verbs[word] = copula
    roots = roots_of(heads) if markers else []
    for word, own in markers.items():
        prepositions = [i for i in own if tags[i] in PREPOSITION_TAGS]
        if prepositions and not (relations[own[0]] == "mark" and word in clauses):
            first = last = prepositions[-1]
            while first - 1 in prepositions:
                first -= 1
            head, before = _head(reading, word, markers), _site_before(reading, own[0], tags, roots)
            is_modifier = relations[word] in MODIFIERS and word not in copulas
            scores = rivals(word) if is_modifier else {}
            head = first if head == NO_WORD else head
            reading.phrases.append(Phrase(first, last, word, head, before, scores))
    reading.phrases.sort()
    return reading


def _head(reading: ArcReading, word: int, markers: dict[int, list[int]]) -> int:
    heads, relations, copulas = reading.heads, reading.relations, reading.copulas
    while relations[word] == "conj" and word > heads[word] in markers and word not in copulas:
        word = heads[word]
    if word in copulas:
        return copulas[word]
    if heads[word] == word:
        return NO_WORD
    is_adverbial = relations[word] in ("obl", "advcl")
    return copulas.get(heads[word], heads[word]) if is_adverbial else heads[word]


def _site_before(reading: ArcReading, start: int, tags: Sequence[str], roots: list[int]) -> int:
    heads, relations, word = reading.heads, reading.relations, start - 1
    if word < 0 or roots[word] != roots[start]:
        return NO_WORD
    if tags[word].startswith(_NOMINAL):
        while relations[word] in _PARTS and heads[word] < word:
            word = heads[word]
        return word
    while relations[word] in ("advmod", "prt") and heads[word] < word:
        word -= 1
    return word if tags[word].startswith("VB") else NO_WORD


def roots_of(heads: Sequence[int]) -> list[int]:
    """The root above each word, by pointer jumping, which also ends if heads go in a circle."""
    above = np.array(heads, np.intp)
    for _ in range(len(heads).bit_length()):
        above = above[above]
    return list(above.tolist())


def _turn_prepositions(reading: ArcReading, tags: Sequence[str]) -> None:
    """spaCy hangs an object from its preposition. Hang the preposition from the object."""
    heads, relations = reading.heads, reading.relations
    objects: dict[int, int] = {}
    for word, relation in enumerate(relations):
        top = heads[word]
        is_object = relation == "pobj" or (relation == "pcomp" and tags[word] == "VBG")
        if is_object and top < word and top not in objects:
            while relations[top] in ("prep", "pcomp") and heads[top] == top - 1 not in objects:
                if tags[top - 1] != "IN":
                    break
                top -= 1
            reading.tops[word] = top
            last = heads[word] + (relations[heads[word] + 1] == "pcomp" and heads[word] + 1 < word)
            objects |= dict.fromkeys(range(top, last + 1), word)
    for word, top in reading.tops.items():
        heads[word] = objects.get(heads[top], heads[top])
        relations[word] = "conj" if relations[top] == "conj" else "obl"
    for preposition, word in objects.items():
        heads[preposition], relations[preposition] = word, "case"
