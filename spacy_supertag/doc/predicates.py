"""`Doc._.predicates`: each main verb with its arguments and its status, as spans."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product, zip_longest
from operator import attrgetter
from typing import Any

from spacy.tokens import Doc, Span

from ..semantics.statement import Statement
from .located import located_in
from .required import require_trees
from .roles import Role
from .sentence_view import DETAILS, SentenceView

ARGUMENTS = ("subject", "object", "indirect_object", "attribute")
_SHOWN = (
    *("verb", "sense", "voice", "frame", *ARGUMENTS, "clauses", "prepositional", "particle"),
    *("modal", "negation", "modifiers", "conditions", "relation", "parent", "marker"),
)
_DETAIL_KEYS = {name: [f"{name}_{detail}" for detail in DETAILS] for name in ARGUMENTS}


def _span(field: str) -> "cached_property[Span | None]":
    """An attribute that becomes a span when it is first asked for."""
    return cached_property(lambda self: self._view.span(attrgetter(field)(self._statement)))


def _spans(field: str) -> "cached_property[list[Span]]":
    return cached_property(lambda self: self._view.spans(getattr(self._statement, field)))


class Predicate(dict[str, Any]):
    """A main verb and its logical arguments, which are the same in the active and the passive.

    Its attributes are tokens and spans. As a dict it has the same in texts and numbers, so that
    `pandas.DataFrame` and `json.dumps` take it.
    """

    subject = _span("subject")  # in a passive, the agent
    object = _span("object")  # in a passive, the surface subject
    indirect_object = _span("indirect_object")  # the first of two objects
    attribute = _span("attribute")  # what follows a copula
    particle = _span("particle")
    modal = _span("modal")
    negation = _span("negation")
    marker = _span("link.marker")
    clauses = _spans("clauses")
    prepositional = _spans("prepositional")
    conditions = _spans("conditions")

    def __init__(
        self, view: SentenceView, statement: Statement, parent: "Predicate | None"
    ) -> None:
        self._view, self._statement = view, statement
        self.verb, self.sense = view.tokens[statement.verb], view.senses.get(statement.verb)
        self.voice, self.frame = statement.voice, statement.frame
        self.is_negated = statement.negation is not None
        self.relation, self.parent = statement.link.relation, parent
        super().__init__(self.to_dict())

    @cached_property
    def modifiers(self) -> dict[str, list[Span]]:
        return {tag: self._view.spans(own) for tag, own in self._statement.modifiers.items()}

    @cached_property
    def roles(self) -> list[Role]:
        return self._view.roles(self._statement.verb)

    @property
    def objects(self) -> list[Span]:
        """The indirect and the direct object, those that are spoken."""
        return [span for span in (self.indirect_object, self.object) if span is not None]

    def by_conjunct(self) -> Iterator["Predicate"]:
        """One for each choice of conjuncts: "Tom and Anna left" gives `Tom` and then `Anna`."""
        choices = (self._view.conjuncts(getattr(self._statement, name)) for name in ARGUMENTS)
        for choice in product(*choices):
            chosen: dict[str, Any] = dict(zip(ARGUMENTS, choice, strict=True))
            yield Predicate(self._view, replace(self._statement, **chosen), self.parent)

    def to_dict(self) -> dict[str, Any]:
        """Texts in place of tokens and spans, with each argument's `DETAILS`."""
        verb, parent, statement, text = self.verb, self.parent, self._statement, self._view.text
        arguments = {name: getattr(statement, name) for name in ARGUMENTS}
        row = {
            "verb": verb.text,
            "lemma": verb.lemma_,
            **{name: text(phrase) for name, phrase in arguments.items()},
            "is_negated": self.is_negated,
            "negation": text(statement.negation),
            "modal": text(statement.modal),
            "conditions": [*map(text, statement.conditions)],
            "relation": self.relation,
            "parent": None if parent is None else parent.verb.text,
            "marker": text(statement.link.marker),
            "sense": self.sense,
            "roles": self._view.role_dicts(statement.verb),
            "voice": self.voice,
            "frame": self.frame,
            "particle": text(statement.particle),
            "clauses": [*map(text, statement.clauses)],
            "prepositional": [*map(text, statement.prepositional)],
            "modifiers": {tag: [*map(text, own)] for tag, own in statement.modifiers.items()},
            "verb_start": verb.idx,
            "verb_end": verb.idx + len(verb),
            "parent_start": None if parent is None else parent.verb.idx,
        }
        for name, phrase in arguments.items():
            values = self._view.details(phrase).values() if phrase else ()
            row.update(zip_longest(_DETAIL_KEYS[name], values))
        return row

    def __repr__(self) -> str:
        filled = (f"{name}={self[name]!r}" for name in _SHOWN if self.get(name))
        return f"Predicate({', '.join(filled)})"


def predicates_of(view: SentenceView) -> list[Predicate]:
    made: dict[int | None, Predicate] = {}
    for number in view.statements:
        waiting: list[int] = []  # a parent is made before its child
        above: int | None = number
        while above is not None and above not in made and above not in waiting:
            waiting.append(above)
            above = view.statements[above].link.parent
        for one in map(view.statements.__getitem__, reversed(waiting)):
            made[one.verb] = Predicate(view, one, made.get(one.link.parent))
    return [made[number] for number in view.statements]


def predicates(where: Doc | Span) -> list[Predicate]:
    """Those whose verb is in a Doc or a span. Their arguments may lie outside the span."""
    require_trees(span := where[:])
    found = (one for located in located_in(span) for one in predicates_of(SentenceView(located)))
    return [one for one in found if span.start <= one.verb.i < span.end]
