"""How often patterns match: in all, or for each document, kept field or column of the matches."""

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from ...query.matches import Match, cells, columns
from ..placed_trees import Analysis
from .matches import Search, shown
from .rows import as_text, table_header, table_row

# By the cells that begin a row, and a query's number or one of `_SIZES`.
Counts: TypeAlias = Counter[tuple[tuple[str, ...], str | int]]

BY_DOCUMENT = "doc_id"
_SIZES = ("sentences", "words")


def _is_of_matches(search: Search, by: str | None) -> bool:
    return by in columns(search.names, search.keep)


def counted(search: Search, by: str | None, batch: list[Analysis]) -> Counts:
    search.check(batch)
    counts: Counts = Counter()
    if not by and not search.keep:
        for number, query in enumerate(search.queries):
            counts[(), number] = sum(map(query.count, batch))
        return counts
    is_of_matches = _is_of_matches(search, by)
    for analysis in batch:
        group = tuple(map(as_text, map(analysis.kept.get, search.keep)))
        if by and is_of_matches:
            for number, query in enumerate(search.queries):
                for match in query.matches(analysis):
                    counts[(_value(search, by, match), *group), number] += 1
            continue
        group = (analysis.place.doc_id, as_text(analysis.place.record), *group) if by else group
        for number, query in enumerate(search.queries):
            counts[group, number] += query.count(analysis)
        if analysis.words:
            counts[group, "sentences"] += 1
            counts[group, "words"] += len(analysis.words)
    return counts


def _value(search: Search, by: str, match: Match) -> str:
    if by in search.names:
        return shown(match.named.get(by))
    number = columns(search.names, search.keep).index(by)
    return as_text(cells(match, search.names)[number]) if number else shown(match)


def count_rows(search: Search, by: str | None, counts: Counts) -> Iterator[str]:
    """Documents and kept fields come in their order, and the values of matches commonest first."""
    names = [query.name or "count" for query in search.queries]
    numbers, delimiter = range(len(names)), search.delimiter
    if not by and not search.keep:
        if search.queries[0].name:
            yield table_header(["pattern", "count"], delimiter)
            yield from (table_row([names[i], counts[(), i]], delimiter) for i in numbers)
        else:  # a bare number, for a script
            yield table_header(names, delimiter) * (delimiter == ",") + f"{counts[(), 0]}\n"
        return
    groups = list(dict.fromkeys(group for group, _ in counts))
    labels, sizes = [*filter(None, [by]), *search.keep], list(_SIZES)
    cells_of = {group: group for group in groups}
    if _is_of_matches(search, by):
        groups.sort(key=lambda group: (-sum(counts[group, i] for i in numbers), group))
        sizes = []
    elif by and any(record for _, record, *_ in groups):
        labels.insert(1, "record")
    elif by:
        cells_of = {group: (group[0], *group[2:]) for group in groups}
    yield table_header([*labels, *names, *sizes], delimiter)
    for group in groups:
        row = [*cells_of[group], *(counts[group, one] for one in (*numbers, *sizes))]
        yield table_row(row, delimiter)
