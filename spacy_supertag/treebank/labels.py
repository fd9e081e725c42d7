"""The parts of a label such as `NP-SBJ-1`, and of a trace such as `*T*-1`."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

EMPTY_TAG = "-NONE-"
ROOT = "TOP"
PUNCTUATION_TAGS = frozenset({",", ":", ".", "``", "''", '"'})
# With those that MASC and the English Web Treebank add.
_PENN_TAGS = PUNCTUATION_TAGS | frozenset(
    """# $ ' -LRB- -RRB- -LSB- -RSB- -LCB- -RCB- ADD AFX BES CC CD CODE DT EX FW GW HVS HYPH IN JJ
    JJR JJS LS MD NFP NN NNP NNPS NNS PDT POS PRO$ PRP PRP$ RB RBR RBS RP SU SYM TO UH VB VBD VBG
    VBN VBP VBZ WDT WP WP$ WRB XX""".split()  # noqa: SIM905
)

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


@lru_cache(maxsize=8192)
def tag_of(label: str) -> str:
    """A word's label without indices, and a Penn tag without function tags. `N-D` stays whole."""
    category, functions, _, unindexed = split_label(label)
    is_penn = category in _PENN_TAGS and all(len(function) > 2 for function in functions)
    return category if is_penn else unindexed


def are_penn_tags(labels: Iterable[str]) -> bool:
    """Whether over two thirds of these words' labels are. Other tag sets share some with Penn's."""
    found = [tag_of(label) in _PENN_TAGS for label in labels]
    return 3 * sum(found) > 2 * len(found)


def split_trace(word: str) -> tuple[str, int | None]:
    """The kind of an empty category, and the index of its antecedent."""
    kind, _, index = word.rpartition("-")
    return (kind, int(index)) if kind and index.isdecimal() else (word, None)


def is_verb(tag: str) -> bool:
    return tag.startswith("VB")
