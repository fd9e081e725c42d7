"""Rows for tables that a spreadsheet will open."""

import re
from collections.abc import Iterable

_FORMULA = re.compile(r"[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def table_row(cells: Iterable[object], delimiter: str = "\t") -> str:
    """One line. None is an empty cell, and an apostrophe keeps a word from being a formula."""
    return delimiter.join(_cell(cell, delimiter) for cell in cells) + "\n"


def _cell(value: object, delimiter: str) -> str:
    text = "" if value is None else " ".join(str(value).split())
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    # Inside a tab-separated cell, a quote means nothing to any reader.
    if text.startswith('"') or (delimiter != "\t" and (delimiter in text or '"' in text)):
        return '"' + text.replace('"', '""') + '"'
    return text
