"""What the rules find for one verb, as numbers of words."""

from dataclasses import dataclass, field
from typing import Literal

from .clauses import Link
from .sentence import Phrase


@dataclass
class Statement:
    """A main verb, its arguments and its status. `doc.predicates.Predicate` says what each is."""

    verb: int
    voice: Literal["active", "passive"]
    frame: str
    link: Link
    conditions: list[Phrase]
    negation: Phrase | None
    modal: Phrase | None
    subject: Phrase | None = None
    object: Phrase | None = None
    indirect_object: Phrase | None = None
    attribute: Phrase | None = None
    clauses: list[Phrase] = field(default_factory=list)
    prepositional: list[Phrase] = field(default_factory=list)
    particle: Phrase | None = None
    modifiers: dict[str, list[Phrase]] = field(default_factory=dict)
    roles: list[Phrase] = field(default_factory=list)
