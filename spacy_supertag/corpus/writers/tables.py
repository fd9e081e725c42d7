"""`parse --format predicates` and `--format roles`: a row for each predicate, or each role."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from spacy.tokens import Span

from ...doc.predicates import ARGUMENTS, predicates
from ...doc.sentence_view import DETAILS, view_of
from ..stream import Parsed, single_spaced
from .rows import TAB, table_header, table_row
from .sentences import in_source, kept_names, place_of

_Row = dict[str, Any]


class Table(NamedTuple):
    """`rows` gives a sentence's rows, without its place and its text."""

    columns: tuple[str, ...]
    rows: Callable[[Span], Iterator[_Row]]
    delimiter: str = TAB
    keep: Sequence[str] = ()

    def write(self, parsed: Parsed, span: Span, tree: str) -> str:
        shared = place_of(parsed, span) | {"sentence": single_spaced(span)}
        kept = list(map(parsed.passage.document.kept.get, self.keep))
        rows = (in_source(parsed, row) | shared for row in self.rows(span))
        cells = ([*map(row.get, self.columns), *kept] for row in rows)
        return "".join(table_row(one, self.delimiter) for one in cells)

    def under_header(self, parts: Iterator[bytes]) -> Iterator[bytes]:
        columns = *self.columns, *kept_names(self.keep, self.columns)
        return chain([table_header(columns, self.delimiter).encode()], parts)


def _flat(predicate: _Row) -> _Row:
    modifiers = [f"{tag}: {one}" for tag, own in predicate["modifiers"].items() for one in own]
    roles = [f"{role['label']}: {role['text']}" for role in predicate["roles"]]
    row = predicate | {"modifiers": modifiers, "roles": roles}
    return {name: "; ".join(one) if isinstance(one, list) else one for name, one in row.items()}


def predicate_rows(span: Span) -> Iterator[_Row]:
    return map(_flat, predicates(span))


def conjunct_rows(span: Span) -> Iterator[_Row]:
    return (_flat(one) for predicate in predicates(span) for one in predicate.by_conjunct())


def role_rows(span: Span) -> Iterator[_Row]:
    view = view_of(span)
    for number, sense in view.senses.items():
        word, statement = view.tokens[number], view.statements.get(number)
        shared = {
            "predicate": word.text,
            "sense": sense,
            "is_negated": statement and statement.negation is not None,
            "predicate_start": word.idx,
            "predicate_end": word.idx + len(word),
        }
        for role in view.role_dicts(number):
            yield shared | role | {"role_start": role["start"], "role_end": role["end"]}


ROLES = Table(
    (
        *("doc_id", "start", "end", "predicate", "sense", "label", "description", "text"),
        *("head", "lemma", "entity", "is_negated", "record"),
        *("predicate_start", "predicate_end", "role_start", "role_end", "sentence"),
    ),
    role_rows,
)
PREDICATES = Table(
    (
        *("doc_id", "start", "end", "verb", "lemma", "voice", "frame", *ARGUMENTS, "clauses"),
        *("prepositional", "particle", "modal", "negation", "modifiers", "sentence"),
        *("is_negated", "conditions", "relation", "parent", "marker", "sense", "roles"),
        *("record", "verb_start", "verb_end", "parent_start"),
        *(f"{name}_{detail}" for name in ARGUMENTS for detail in DETAILS),
    ),
    predicate_rows,
)
