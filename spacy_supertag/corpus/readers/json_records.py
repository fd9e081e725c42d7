"""Records in JSON: one a line (JSONL), or in an array, or indented one after another."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from typing import Any

from ...errors import InputError
from ...files.decoding import NO_TEXT, NO_TEXT_CAUSE
from ...files.reading import GivenUp, OnError, joined_lines, report, whole_text
from .records import DEFAULT_ID_FIELD, BadRecord, Fields, Record, fields_named, missing_field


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
_BETWEEN_RECORDS = re.compile(rf"[{_FILLER},\[\]]*")
_SPREAD = re.compile(r"\[\s*(\{|\]|$)|\{$")
_KEPT_WITHIN = 1000  # records. Many may lack a field, but not all


def read_json(
    lines: Iterable[str], name: str, fields: Fields, on_error: OnError
) -> Iterator[Record]:
    lines, blanks = iter(lines), 0
    while (first := next(lines, "")) and not first.strip(_FILLER):
        blanks += first.endswith(("\n", "\r"))
    lines = chain(repeat("\n", blanks), [first], lines)
    if _SPREAD.match(first.strip(_FILLER)):
        text = whole_text(lines, name, "the JSON", "Save it as JSONL, with one record a line.")
        values = _spread_values(text, name)
    else:
        values = _line_values(joined_lines(lines, name, on_error), name, on_error)
    for line, value in _with_kept_fields(values, name, fields):
        try:
            yield _record(value, fields, line)
        except BadRecord as error:
            report(InputError(name, line, str(error)), on_error)


def has_text_field(line: str, fields: Fields) -> bool:
    try:
        return isinstance(_field(_DECODER.decode(line), fields.text), str | None)
    except (ValueError, RecursionError):
        return False


def _line_values(lines: Iterable[str], name: str, on_error: OnError) -> Iterator[tuple[int, Any]]:
    for number, line in enumerate(lines, 1):
        try:
            if content := line.strip(_FILLER).removesuffix(","):
                yield number, _DECODER.decode(content)
        except (ValueError, RecursionError) as error:
            report(
                InputError(name, number, NO_TEXT_CAUSE if NO_TEXT in line else _cause(error)),
                on_error,
            )


def _spread_values(text: str, name: str) -> Iterator[tuple[int, Any]]:
    """Broken JSON ends this file: no line end says where the next record begins."""
    line, start, end = 1, 0, 0
    while (gap := _BETWEEN_RECORDS.match(text, end)) and gap.end() < len(text):
        line, start = line + text.count("\n", start, gap.end()), gap.end()
        try:
            value, end = _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            raise GivenUp(name, getattr(error, "lineno", line), _cause(error)) from None
        yield line, value
    if re.match(r"\s*\[", text) and "]" not in text[end:]:
        raise GivenUp(name, line, "the JSON array is not closed")


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"this is not JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
    return "the record nests too deeply" if isinstance(error, RecursionError) else str(error)


def _with_kept_fields(
    values: Iterator[tuple[int, Any]], name: str, fields: Fields
) -> Iterator[tuple[int, Any]]:
    """The same values, unless none of the first has a field to keep, which must be misspelt."""
    unseen, found = list(fields.keep), dict[str, None]()
    for line, value in islice(values, _KEPT_WITHIN * bool(unseen)):
        unseen = [field for field in unseen if _field(value, field) is _MISSING]
        found |= dict.fromkeys(value if isinstance(value, dict) else ())
        yield line, value
    if unseen and found:
        raise GivenUp(name, None, str(missing_field(unseen[0], "--keep", found)))
    yield from values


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
