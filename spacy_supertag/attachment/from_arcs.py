"""Prepositional phrases in Universal Dependencies, and in spaCy's English scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ._from_arcs import Reader
from .readings import MODIFIERS as MODIFIERS
from .readings import Reading, Rivals, no_rivals

_RENAMED = {"dobj": "obj", "attr": "obj", "nsubjpass": "nsubj", "compound:prt": "prt"}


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


def plain_relation(name: str) -> str:
    return _RENAMED.get(name) or name.partition(":")[0]


def read_arcs(
    heads: list[int], relations: list[str], tags: Sequence[str], rivals: Rivals = no_rivals
) -> ArcReading:
    """`relations` come from `plain_relation`. Both they and `heads` are changed."""
    reading = ArcReading(heads=heads, relations=relations)
    if "pobj" in relations or "pcomp" in relations:
        _turn_prepositions(reading, tags)
    Reader(reading, tags).read(rivals)
    return reading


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
