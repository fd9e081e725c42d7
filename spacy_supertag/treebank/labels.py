"""The parts of a label such as `NP-SBJ-1`, and of a trace such as `*T*-1`."""

import re
from functools import lru_cache
from typing import NamedTuple

EMPTY_TAG = "-NONE-"
ROOT = "TOP"
PUNCTUATION_TAGS = frozenset({",", ":", ".", "``", "''", '"'})

_CATEGORY = re.compile(r"-[^-=]+-|.[^-=]*|")
_INDEX = re.compile(r"(?<=.)[-=]\d+(?=[-=]|$)")


class Label(NamedTuple):
    category: str
    functions: tuple[str, ...]
    identity: int | None
    unindexed: str


@lru_cache(maxsize=8192)
def split_label(label: str) -> Label:
    unindexed = _INDEX.sub("", label)
    category = _CATEGORY.findall(unindexed)[0]
    functions = tuple(filter(None, unindexed[len(category) :].split("-")))
    identities = [int(index[1:]) for index in _INDEX.findall(label) if index[0] == "-"]
    return Label(category, functions, identities[-1] if identities else None, unindexed)


@lru_cache(maxsize=8192)
def category_of(label: str) -> str:
    return split_label(label).category


def split_trace(word: str) -> tuple[str, int | None]:
    """The kind of an empty category, and the index of its antecedent."""
    kind, _, index = word.rpartition("-")
    return (kind, int(index)) if kind and index.isdecimal() else (word, None)


def is_verb(tag: str) -> bool:
    return tag.startswith("VB")
