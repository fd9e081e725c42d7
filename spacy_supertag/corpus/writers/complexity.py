"""A table of syntactic complexity, with a row for each file or record."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...query.complexity import MEASURES, measures, tally
from ..placed_trees import Analysis, Place
from .rows import table_header, table_row


class Part(NamedTuple):
    """Sentences of one document that follow each other, from the place `first` to `last`."""

    first: Place
    last: Place
    kept: dict[str, Any]
    sums: Counter[str]


def tallied(batch: list[Analysis]) -> list[Part]:
    return list(_joined(Part(one.place, one.place, one.kept, tally(one.tree)) for one in batch))


def _joined(parts: Iterable[Part]) -> Iterator[Part]:
    whole = None
    for part in parts:
        if whole and part.first.follows(whole.last):
            whole.sums.update(part.sums)
            whole = whole._replace(last=part.last)
            continue
        if whole:
            yield whole
        whole = part
    if whole:
        yield whole


def complexity_rows(parts: Iterable[Part], keep: Sequence[str], delimiter: str) -> Iterator[str]:
    """Each row comes as soon as the next document begins."""
    yield table_header(["doc_id", *MEASURES, "record", *keep], delimiter)
    for place, _, kept, sums in _joined(parts):
        values = (value and round(value, 4) for value in measures(sums).values())
        yield table_row([place.doc_id, *values, place.record, *map(kept.get, keep)], delimiter)
