"""The matches of patterns in a corpus, as lines, a table, a concordance, JSONL, or a page."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from ...errors import InputError, PatternError
from ...pictures.canvas import escaped, visible
from ...query.matches import Match, cells, columns, unlike
from ...query.tregex.pattern import Each, Pattern, compiled
from ...treebank.tree import escape
from ..placed_trees import Analysis, Place, require_full_trees
from .page import figure
from .rows import as_text, table_header, table_row

_SAFE_START = re.compile(r"[\w(/.]")
_FIRST_ROWS = 5000
_CONTEXT = 40  # the columns of a concordance on either side of a match


class Query(NamedTuple):
    """It travels to the workers, which compile the pattern once each. A lone one has no name."""

    name: str | None
    text: str
    full: bool
    each: Each

    @property
    def pattern(self) -> Pattern:
        return compiled(self.text, self.each)

    def count(self, analysis: Analysis) -> int:
        try:
            return self.pattern.count(analysis, self.full)
        except PatternError as error:
            raise _placed(error, analysis) from None

    def matches(self, analysis: Analysis) -> Iterator[Match]:
        try:
            yield from self.pattern.search(analysis, self.full)
        except PatternError as error:
            raise _placed(error, analysis) from None


def _placed(error: PatternError, analysis: Analysis) -> InputError:
    return InputError(str(analysis.place), None, f"the pattern: {error.cause}.")


class Search(NamedTuple):
    """Queries, the names of all their nodes, the records' fields to keep, and a table's style."""

    queries: Sequence[Query]
    names: Sequence[str]
    keep: Sequence[str]
    delimiter: str

    def check(self, batch: list[Analysis]) -> None:
        for query in self.queries:
            if query.full and (wanted := query.pattern.needs_full_tree):
                require_full_trees(batch, wanted, ", or pass --plain to search them as they are")


class _Hit(NamedTuple):
    search: Search
    query: Query
    analysis: Analysis
    match: Match

    def offsets(self, node: Match) -> tuple[int, int] | None:
        """In the source, which a treebank does not have."""
        return self.analysis.offsets(node.start, node.end) if self.analysis.has_text else None

    @property
    def place(self) -> Place:
        place = self.analysis.place
        if place.line is None and (offsets := self.offsets(self.match)):
            return Place(place.doc_id, None, *offsets)
        return place

    @property
    def notes(self) -> list[tuple[str, str]]:
        """The texts of the named nodes, the pattern's name and the kept fields."""
        notes = [(name, shown(one)) for name, one in self.match.named.items()]
        notes += [("pattern", self.query.name)] if self.query.name else []
        return notes + [(name, as_text(value)) for name, value in self.analysis.kept.items()]

    @property
    def parts(self) -> tuple[str, str, str]:
        before, after = self.analysis.around(self.match.start, self.match.end)
        return before, shown(self.match), after


def shown(node: Match | None) -> str:
    """Its text, or for a gap its empty categories."""
    if node is None:
        return ""
    return node.text or " ".join(one.word for one in node.tree.subtrees() if one.word)


def _printed(match: Match) -> str:
    return str(match.tree) if match.label == match.tree.label else escape(match.label)


def _line(hit: _Hit) -> str:
    row = [str(hit.place), shown(hit.match), _printed(hit.match), *map("=".join, hit.notes)]
    if "".join(row).isprintable() and all(map(_SAFE_START.match, row)):
        return "\t".join(row) + "\n"  # as in most rows, there is nothing to escape
    return table_row(row)


def header(search: Search) -> str:
    chosen = [*search.names, *search.keep]
    first = ["doc_id", "record", "line", *["pattern"] * bool(search.queries[0].name)]
    first, last = ([unlike(one, chosen) for one in own] for own in (first, ["tree", "sentence"]))
    names = [*first, *columns(search.names, search.keep), *last, *search.keep]
    return table_header(names, search.delimiter)


def _row(hit: _Hit) -> str:
    search, query, analysis, match = hit
    place = analysis.place
    row = [place.doc_id, place.record, place.line, *filter(None, [query.name])]
    row += [*cells(match, search.names), _printed(match), analysis.text]
    return table_row([*row, *map(analysis.kept.get, search.keep)], search.delimiter)


def _concordance(hit: _Hit) -> str:
    before, text, after = map(visible, hit.parts)
    before, room = _fitted(before[::-1], _CONTEXT)
    after = _fitted(after, _CONTEXT)[0]
    notes = [str(hit.place), *map("=".join, hit.notes[len(hit.match.named) :])]
    return f"{' ' * room}{before[::-1]}[{text}]{after}  ({visible(', '.join(notes))})\n"


def _fitted(text: str, room: int) -> tuple[str, int]:
    """As much of a text as fits in so many of a terminal's columns, and how many are left."""
    if text.isascii():
        return text[:room], max(0, room - len(text))
    for i, char in enumerate(text):
        width = (not unicodedata.combining(char)) + (unicodedata.east_asian_width(char) in "WF")
        if width > room:
            return text[:i], room
        room -= width
    return text, room


def _jsonl(hit: _Hit) -> str:
    def fields(node: Match) -> dict[str, Any]:
        start, end = hit.offsets(node) or (None, None)
        own = {"text": shown(node), "label": node.label, "tree": _printed(node)}
        return {"start": start, "end": end, **own, "words": [node.start, node.end]}

    _, query, analysis, match = hit
    record = {
        "doc_id": analysis.place.doc_id,
        "line": analysis.place.line,
        **({"pattern": query.name} if query.name else {}),
        **fields(match),
        "named": {name: one and fields(one) for name, one in match.named.items()},
        "sentence": analysis.text,
    }
    record = {unlike(key, list(analysis.kept)): value for key, value in record.items()}
    return json.dumps(record | analysis.kept, ensure_ascii=False) + "\n"


def _section(hit: _Hit) -> str:
    before, text, after = map(escaped, hit.parts)
    notes = [str(hit.place), *(f"{name} = {value}" for name, value in hit.notes if value)]
    tree = hit.analysis.searched(hit.query.full)
    assert tree is not None  # since it has a match
    picture = tree.to_svg(mark=hit.match, frames=hit.query.full)  # frames need the gaps
    return (
        f'<section><h2 dir="auto">{before}<mark>{text}</mark>{after}</h2>'
        f"<p>{' · '.join(map(escaped, notes))}</p>"
        f"{figure(picture)}</section>\n"
    )


FORMATS: dict[str, Callable[[_Hit], str]] = {
    "matches": _line,
    "table": _row,
    "concordance": _concordance,
    "jsonl": _jsonl,
    "html": _section,
}


def rendered(
    search: Search, format_name: str, most: int | None, batch: list[Analysis]
) -> Iterator[str]:
    """Each match of a batch as text, lazily, up to the `most` that anyone will read."""
    search.check(batch)
    hits = (
        _Hit(search, query, analysis, match)
        for analysis in batch
        for query in search.queries
        for match in query.matches(analysis)
    )
    rows = map(FORMATS[format_name], islice(hits, most))
    # As a rule these are all, and the trees are freed before the cycle collector sees them.
    return chain(list(islice(rows, _FIRST_ROWS)), rows)
