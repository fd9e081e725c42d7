"""What the readers of JSON and of tables have in common."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

DEFAULT_ID_FIELD, DEFAULT_TEXT_FIELD = "id", "text"

_FIELDS_SHOWN = 30


class Record(NamedTuple):
    id: str | None
    text: str
    line: int
    kept: dict[str, Any]


class Fields(NamedTuple):
    """An id field that the user named must be there. The default one need not."""

    text: str = DEFAULT_TEXT_FIELD
    id: str | None = None
    keep: tuple[str, ...] = ()


class BadRecord(ValueError):
    """The message is the cause. The reader adds the file and the line."""


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.replace("\ufeff", "").strip().casefold())


def fields_named(wanted: str, names: Iterable[str]) -> list[int]:
    """The places of that name, or else of those that differ from it only in case or spacing."""
    names = list(names)
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if _folded(name) == _folded(wanted)]


def missing_field(wanted: str, flag: str, names: Iterable[str]) -> BadRecord:
    found = [repr(name[:40]) for name in names]
    listed = ", ".join(found[:_FIELDS_SHOWN]) + ", ..." * (len(found) > _FIELDS_SHOWN)
    return BadRecord(
        f"there is no field {wanted!r}. The fields are: {listed or 'none'}. Name one with {flag}."
    )
