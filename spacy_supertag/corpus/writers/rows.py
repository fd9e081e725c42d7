"""Rows for tables that a spreadsheet or pandas will open: one line each, and no formula."""

import json
import re
from collections.abc import Iterable

from ...files.reading import Source, plain_suffix
from ...pictures.canvas import visible

TAB, COMMA = "\t", ","

_FORMULA = re.compile(r"(?!-\d+(\.\d+)?(e[-+]?\d+)?$)[=+\-@＝＋－＠]")
# Inside a tab-separated cell, a quote means nothing. Some spreadsheets also split a CSV at ";".
_NEEDS_QUOTES = {TAB: re.compile(r'^"'), COMMA: re.compile(r'[",;]')}


def delimiter_for(output: Source | None) -> str:
    """Commas for a file that is named `.csv`, also if it is compressed, and else tabs."""
    return COMMA if plain_suffix(output or "") == ".csv" else TAB


def table_header(columns: Iterable[str], delimiter: str = TAB) -> str:
    """The first line. Without a byte-order mark, Excel would not read a CSV as UTF-8."""
    return "\ufeff" * (delimiter == COMMA) + table_row(columns, delimiter)


def table_row(cells: Iterable[object], delimiter: str = TAB) -> str:
    """One line. None is an empty cell, and a list or a dict is written as JSON."""
    return delimiter.join([_cell(cell, delimiter) for cell in cells]) + "\n"


def as_text(value: object) -> str:
    if isinstance(value, list | tuple | dict):  # a DocBin gives lists back as tuples
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)


def _cell(value: object, delimiter: str) -> str:
    text = value if type(value) is str else as_text(value)
    if text.isalnum():
        return text
    text = visible(" ".join(text.split()))
    if _FORMULA.match(text):
        text = f"'{text}"  # which is how a spreadsheet marks text
    if _NEEDS_QUOTES[delimiter].search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
