"""Records in CSV and TSV, as spreadsheets and people save them."""

import csv
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError
from ...files.decoding import LONGEST_PIECE
from ...files.reading import LONGEST_RECORD, GivenUp, OnError, joined_lines, report
from .records import (
    DEFAULT_ID_FIELD,
    BadRecord,
    Fields,
    Record,
    fields_named,
    missing_field,
)

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines
_FILLER = "\ufeff\x1a"


class _Header(NamedTuple):
    names: list[str]
    line: int
    delimiter: str
    is_spaced: bool  # as in `id, text`

    @property
    def shape(self) -> tuple[str, int]:
        return self.delimiter, len(self.names)

    @property
    def filled(self) -> int:
        return sum(bool(name.strip()) for name in self.names)


def read_table(
    lines: Iterable[str], name: str, fields: Fields, on_error: OnError, delimiter: str = ","
) -> Iterator[Record]:
    """`delimiter` is only the first that is tried: the header shows which it is."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_RECORD))
    lines = joined_lines(lines, name, on_error)
    head = _head(lines)
    if not "".join(head).strip(_FILLER).strip():
        return
    try:
        header = _find_header(head, fields, delimiter)
    except csv.Error as error:
        raise GivenUp(name, None, _cause(error)) from None
    try:
        text = _column(header, fields.text, "--text-field")
        has_id = fields.id or fields_named(DEFAULT_ID_FIELD, header.names)
        key = _column(header, fields.id or DEFAULT_ID_FIELD, "--id-field") if has_id else None
        kept = {field: _column(header, field, "--keep") for field in fields.keep}
    except BadRecord as error:
        raise GivenUp(name, header.line, str(error)) from None
    for number, row in _rows(chain(head[header.line :], lines), header):
        try:
            if isinstance(row, BadRecord):
                raise row
            # The header comes again where tables were joined.
            is_header = len(row) > 1 and [cell.strip(_FILLER) for cell in row] == header.names
            if not is_header and any(cell.strip() for cell in row):
                yield _record(row, header, text, key, kept, number)
        except BadRecord as error:
            report(InputError(name, number, str(error)), on_error)


def _head(lines: Iterator[str]) -> list[str]:
    """The lines in which to look for the header. Each is parsed many times."""
    head: list[str] = []
    for line in islice(lines, _HEADER_WITHIN):
        head.append(line)
        if sum(map(len, head)) > LONGEST_PIECE:
            break
    return head


def _find_header(head: list[str], fields: Fields, first_delimiter: str) -> _Header:
    """The row that names the fields, under any title. If none does, the one that should."""
    rows = []
    for number, line in enumerate(head, 1):
        for delimiter in dict.fromkeys(first_delimiter + _DELIMITERS):
            # A name may have a line break in it.
            reader = csv.reader(head[number - 1 :], delimiter=delimiter, skipinitialspace=True)
            names = [name.strip(_FILLER) for name in next(reader)]
            last = number + reader.line_num - 1
            rows.append(_Header(names, last, delimiter, f"{delimiter} " in line))

    def has_id(row: _Header) -> bool:
        return bool(fields_named(fields.id or DEFAULT_ID_FIELD, row.names))

    def is_data(row: _Header) -> bool:
        """A cell can say "text" too. A title is not as full as the row under it."""
        above = (one for one in rows if one.line < row.line and one.shape == row.shape)
        return not has_id(row) and any(one.filled >= row.filled > 1 for one in above)

    named = [row for row in rows if fields_named(fields.text, row.names) and not is_data(row)]
    if named:
        return max(named, key=lambda row: (has_id(row), row.filled > 1))
    shapes = Counter(row.shape for row in rows)
    return max(rows, key=lambda row: ((row.filled > 1) * shapes[row.shape], row.filled > 0))


def _column(header: _Header, wanted: str, flag: str) -> int:
    places = fields_named(wanted, header.names)
    if not places:
        raise missing_field(wanted, flag, header.names)
    if len(places) > 1:
        raise BadRecord(f"{len(places)} columns are named {wanted!r}. Rename all but one.")
    return places[0]


def _rows(lines: Iterator[str], header: _Header) -> Iterator[tuple[int, list[str] | BadRecord]]:
    """A broken row is taken to be one line, so an open quote does not swallow those after it."""
    again: deque[str] = deque()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        size = 0
        while line := again.popleft() if again else next(lines, "").removesuffix("\x1a"):
            taken.append(line)
            if (size := size + len(line)) > LONGEST_RECORD:
                raise csv.Error("limit")
            yield line

    number = header.line + 1
    while True:
        row: list[str] | BadRecord | None
        try:
            reader = csv.reader(
                feed(), delimiter=header.delimiter, skipinitialspace=header.is_spaced, strict=True
            )
            row = next(reader, None)
        except csv.Error as error:
            row = BadRecord(_cause(error))
        if row is None:
            return
        if is_unquoted := _is_unquoted(row, taken, header):
            line = taken[0].rstrip("\r\n")
            row = line.split(header.delimiter) if len(header.names) > 1 else [line]
        if is_unquoted or isinstance(row, BadRecord):
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
        yield number, row
        number += len(taken)
        taken.clear()


def _is_unquoted(row: list[str] | BadRecord, lines: list[str], header: _Header) -> bool:
    """Whether quotes are part of the text here, as in most TSV and in a list with a heading."""
    if len(header.names) == 1:
        return len(lines) == 1 and (isinstance(row, BadRecord) or any(row[1:]))
    if header.delimiter != "\t":
        return False
    whole = [line.count("\t") == len(header.names) - 1 for line in lines]
    return whole[0] if isinstance(row, BadRecord) else len(lines) > 1 and all(whole)


def _cause(error: csv.Error) -> str:
    if "limit" in str(error):
        return f"the row is over the limit of {LONGEST_RECORD:,} characters, or a quote is open"
    if "end of data" in str(error):
        return "a quote opens in this row and is never closed"
    return 'a quote in this row is not closed, or one inside a quoted cell is not written ""'


def _record(
    row: list[str], header: _Header, text: int, key: int | None, kept: dict[str, int], line: int
) -> Record:
    size = len(header.names)
    shape = f"the row has {len(row)} cell{'s' * (len(row) != 1)}, and the header {size}"
    if any(cell.strip() for cell in row[size:]):
        raise BadRecord(f"{shape}. A cell with {header.delimiter!r} in it needs quotes.")
    if len(row) <= max(text, key or 0):
        raise BadRecord(shape)
    cells = {field: row[i] if i < len(row) else "" for field, i in kept.items()}
    return Record(None if key is None else row[key].strip() or None, row[text], line, cells)
