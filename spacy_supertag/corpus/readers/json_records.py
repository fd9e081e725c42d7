"""Records in JSON: one a line (JSONL), or in an array, or indented one after another."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from ...errors import InputError
from ...files.reading import OnError, report
from .passages import joined_lines
from .records import (
    DEFAULT_ID_FIELD,
    LONGEST_RECORD,
    BadRecord,
    Fields,
    Record,
    fields_named,
    missing_field,
)


class _Float(float):
    """It is shown as it was written, so that the id 1.10 is not 1.1."""

    def __init__(self, written: str) -> None:
        self.written = written

    def __str__(self) -> str:
        return self.written


# Not strict, because exports have raw tabs in their strings.
_DECODER = json.JSONDecoder(parse_float=_Float, parse_constant=lambda _: None, strict=False)
_KINDS = {dict: "an object", list: "a list", int: "a number", _Float: "a number", str: "a string"}
_MISSING = object()
_FILLER = " \t\r\n\ufeff\x1a\x1e"
_BETWEEN_VALUES = re.compile(f"[{_FILLER},]*")
_SPREAD = re.compile(r"\[\s*(\{|\]|$)|\{$")


def read_json(
    lines: Iterable[str], name: str, fields: Fields, on_error: OnError
) -> Iterator[Record]:
    lines, head = iter(lines), []
    for line in lines:
        head.append(line)
        if line.strip(_FILLER):
            break
    is_spread = head and _SPREAD.match(head[-1].strip(_FILLER))
    lines = chain(head, lines)
    for number, value in _spread_values(lines, name) if is_spread else _line_values(lines):
        try:
            if isinstance(value, BadRecord):
                raise value
            yield _record(value, fields, number)
        except BadRecord as error:
            report(InputError(name, number, str(error)), on_error)


def has_text_field(line: str, fields: Fields) -> bool:
    try:
        return isinstance(_field(_DECODER.decode(line), fields.text), str)
    except (ValueError, RecursionError):
        return False


def _line_values(lines: Iterable[str]) -> Iterator[tuple[int, Any]]:
    for number, line in enumerate(joined_lines(lines), 1):
        if len(line) > LONGEST_RECORD:
            yield number, BadRecord(f"the record has over {LONGEST_RECORD:,} characters")
        elif content := line.strip(_FILLER).removesuffix(","):
            try:
                yield number, _DECODER.decode(content)
            except (json.JSONDecodeError, RecursionError) as error:
                yield number, BadRecord(_cause(error))


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"this is not JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
    return "the record nests too deeply"


def _spread_values(pieces: Iterator[str], name: str) -> Iterator[tuple[int, Any]]:
    """Broken JSON ends this file: no line end says where the next record begins."""
    buffer, at, number, depth = "", 0, 1, 0
    while True:
        gap = _BETWEEN_VALUES.match(buffer, at)
        end = gap.end() if gap else at
        number, at = number + buffer.count("\n", at, end), end
        if buffer[at : at + 1] == "[]"[depth]:
            at, depth = at + 1, 1 - depth
            continue
        try:
            value, end = _DECODER.raw_decode(buffer, at)
        except (json.JSONDecodeError, RecursionError) as error:
            waiting = len(buffer) - at
            if more := "" if waiting > LONGEST_RECORD else _read(pieces, waiting):
                buffer, at = buffer[at:] + more, 0
                continue
            if waiting:
                number += buffer.count("\n", at, getattr(error, "pos", at))
                raise InputError(name, number, _cause(error)) from None
            if depth:
                raise InputError(name, number, "the JSON array is not closed") from None
            return
        yield number, value
        number, at = number + buffer.count("\n", at, end), end


def _read(pieces: Iterator[str], least: int) -> str:
    """Reading as much again as has failed to parse keeps the time linear."""
    found = []
    for piece in pieces:
        found.append(piece)
        if (least := least - len(piece)) < 0:
            break
    return "".join(found)


def _field(value: Any, name: str) -> Any:
    """`meta.id` looks into the object `meta`, unless a field has that whole name."""
    if not isinstance(value, dict):
        return _MISSING
    if name in value:
        return value[name]
    if places := fields_named(name, value):
        return list(value.values())[places[0]]
    outer, dot, inner = name.partition(".")
    return _field(_field(value, outer), inner) if dot else _MISSING


def _kind(value: Any) -> str:
    return _KINDS.get(type(value)) or json.dumps(value)


def _record(value: Any, fields: Fields, line: int) -> Record:
    if not isinstance(value, dict):
        raise BadRecord(f"the record is {_kind(value)}, and not an object")
    text, key = _field(value, fields.text), _field(value, fields.id or DEFAULT_ID_FIELD)
    if text is _MISSING:
        raise missing_field(fields.text, "--text-field", value)
    if key is _MISSING and fields.id:
        raise missing_field(fields.id, "--id-field", value)
    if not isinstance(text, str | None):  # pandas saves an empty cell as null
        raise BadRecord(f"the field {fields.text!r} is {_kind(text)}, and not text")
    kept = {name: None if (one := _field(value, name)) is _MISSING else one for name in fields.keep}
    if key is _MISSING or key is None:
        return Record(None, text or "", line, kept)
    key = str(key) if isinstance(key, str | _Float) else json.dumps(key)
    return Record(key, text or "", line, kept)
