"""`Doc._.predicates`: each main verb with its arguments, as spans."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from spacy.tokens import Doc, Span, Token

from ..semantics.predicates import Phrase, Roles, roles_of
from .located import Located, located_in


@dataclass(frozen=True, repr=False)
class Predicate:
    """A main verb and its logical roles, which are the same in the active and the passive."""

    verb: Token
    voice: Literal["active", "passive"]
    frame: str
    subject: Span | None  # in a passive, the agent
    object: Span | None  # in a passive, the surface subject
    indirect_object: Span | None  # the first of two objects
    attribute: Span | None  # what follows a copula
    clauses: list[Span]
    prepositional: list[Span]
    particle: Span | None
    modal: Span | None
    negation: Span | None
    modifiers: dict[str, list[Span]]  # by function tag

    @property
    def objects(self) -> list[Span]:
        """The indirect and the direct object, those that are spoken."""
        return [span for span in (self.indirect_object, self.object) if span is not None]

    def to_dict(self) -> dict[str, Any]:
        """The fields with texts in place of tokens and spans, for JSON or a table."""
        return {one.name: _texts(getattr(self, one.name)) for one in fields(self)}

    def __repr__(self) -> str:
        filled = (f"{name}={value!r}" for name, value in self.to_dict().items() if value)
        return f"Predicate({', '.join(filled)})"


def _texts(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _texts(one) for key, one in value.items()}
    if isinstance(value, list):
        return list(map(_texts, value))
    return value.text if isinstance(value, Span | Token) else value


def predicates(where: Doc | Span) -> list[Predicate]:
    """Those whose verb is in a Doc or a span. Their arguments may lie outside the span."""
    span, found = where[:], []
    for located in located_in(span):
        for roles in roles_of(located.tree):
            verb = located.span(roles.verb, roles.verb + 1)
            if verb is not None and span.start <= verb.start < span.end:
                found.append(_predicate(located, verb[0], roles))
    return found


def _predicate(located: Located, verb: Token, roles: Roles) -> Predicate:
    def span(phrase: Phrase | None) -> Span | None:
        return phrase and located.span(phrase.first, phrase.past, phrase.label)

    def spans(phrases: list[Phrase]) -> list[Span]:
        return [one for one in map(span, phrases) if one is not None]

    return Predicate(
        verb=verb,
        voice=roles.voice,
        frame=roles.frame,
        subject=span(roles.subject),
        object=span(roles.object),
        indirect_object=span(roles.indirect_object),
        attribute=span(roles.attribute),
        clauses=spans(roles.clauses),
        prepositional=spans(roles.prepositional),
        particle=span(roles.particle),
        modal=span(roles.modal),
        negation=span(roles.negation),
        modifiers={tag: spans(phrases) for tag, phrases in roles.modifiers.items()},
    )
