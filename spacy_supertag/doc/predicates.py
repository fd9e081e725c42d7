"""`Doc._.predicates`: each main verb with its arguments and its status, as spans."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from spacy.tokens import Doc, Span, Token

from ..semantics.statement import Statement
from .located import located_in
from .required import require_trees
from .roles import sense
from .sentence_view import SentenceView

ARGUMENTS = ("subject", "object", "indirect_object", "attribute")
_SHOWN = (
    *("verb", "sense", "voice", "frame", *ARGUMENTS, "clauses", "prepositional", "particle"),
    *("modal", "negation", "modifiers", "conditions", "relation", "parent", "marker"),
)


class Predicate(dict[str, Any]):
    """A main verb and its logical arguments, which are the same in the active and the passive.

    Its attributes are tokens and spans. As a dict it has the same in texts and numbers, so that
    `pandas.DataFrame` and `json.dumps` take it.
    """

    def __init__(
        self, view: SentenceView, statement: Statement, verb: Token, parent: "Predicate | None"
    ) -> None:
        self._view, self._statement = view, statement
        span, spans = view.span, view.spans
        self.verb, self.voice, self.frame = verb, statement.voice, statement.frame
        self.subject = span(statement.subject)  # in a passive, the agent
        self.object = span(statement.object)  # in a passive, the surface subject
        self.indirect_object = span(statement.indirect_object)  # the first of two objects
        self.attribute = span(statement.attribute)  # what follows a copula
        self.clauses = spans(statement.clauses)
        self.prepositional = spans(statement.prepositional)
        self.particle, self.modal = span(statement.particle), span(statement.modal)
        self.modifiers = {tag: spans(own) for tag, own in statement.modifiers.items()}
        self.negation, self.is_negated = span(statement.negation), statement.negation is not None
        self.conditions = spans(statement.conditions)
        self.relation, self.parent = statement.link.relation, parent
        self.marker = span(statement.link.marker)
        self.sense, self.roles = sense(verb), view.roles(statement.verb)
        super().__init__(self.to_dict())

    @property
    def objects(self) -> list[Span]:
        """The indirect and the direct object, those that are spoken."""
        return [span for span in (self.indirect_object, self.object) if span is not None]

    def by_conjunct(self) -> Iterator["Predicate"]:
        """One for each choice of conjuncts: "Tom and Anna left" gives `Tom` and then `Anna`."""
        choices = (self._view.conjuncts(getattr(self._statement, name)) for name in ARGUMENTS)
        for choice in product(*choices):
            chosen: dict[str, Any] = dict(zip(ARGUMENTS, choice, strict=True))
            yield Predicate(self._view, replace(self._statement, **chosen), self.verb, self.parent)

    def to_dict(self) -> dict[str, Any]:
        """Texts in place of tokens and spans, with each argument's `DETAILS`."""
        verb, parent = self.verb, self.parent
        row = {
            "verb": verb.text,
            "lemma": verb.lemma_,
            **{name: _text(getattr(self, name)) for name in ARGUMENTS},
            "is_negated": self.is_negated,
            "negation": _text(self.negation),
            "modal": _text(self.modal),
            "conditions": _texts(self.conditions),
            "relation": self.relation,
            "parent": None if parent is None else parent.verb.text,
            "marker": _text(self.marker),
            "sense": self.sense,
            "roles": list(map(self._view.role_dict, self.roles)),
            "voice": self.voice,
            "frame": self.frame,
            "particle": _text(self.particle),
            "clauses": _texts(self.clauses),
            "prepositional": _texts(self.prepositional),
            "modifiers": {tag: _texts(own) for tag, own in self.modifiers.items()},
            "verb_start": verb.idx,
            "verb_end": verb.idx + len(verb),
            "parent_start": None if parent is None else parent.verb.idx,
        }
        for name in ARGUMENTS:
            details = self._view.details(getattr(self._statement, name))
            row |= {f"{name}_{key}": value for key, value in details.items()}
        return row

    def __repr__(self) -> str:
        filled = (f"{name}={self[name]!r}" for name in _SHOWN if self.get(name))
        return f"Predicate({', '.join(filled)})"


def _text(span: Span | None) -> str | None:
    return None if span is None else span.text


def _texts(spans: list[Span]) -> list[str]:
    return [span.text for span in spans]


def predicates_of(view: SentenceView) -> list[Predicate]:
    made: dict[int | None, Predicate | None] = {None: None}
    for number in view.statements:
        waiting: list[int] = []  # a parent is made before its child
        above: int | None = number
        while above is not None and above not in made and above not in waiting:
            waiting.append(above)
            above = view.statements[above].link.parent
        for one in map(view.statements.__getitem__, reversed(waiting)):
            verb, parent = view.token(one.verb), made.get(one.link.parent)
            made[one.verb] = None if verb is None else Predicate(view, one, verb, parent)
    return [found for number in view.statements if (found := made[number]) is not None]


def predicates(where: Doc | Span) -> list[Predicate]:
    """Those whose verb is in a Doc or a span. Their arguments may lie outside the span."""
    require_trees(span := where[:])
    found = (one for located in located_in(span) for one in predicates_of(SentenceView(located)))
    return [one for one in found if span.start <= one.verb.i < span.end]
