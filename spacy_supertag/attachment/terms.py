"""The words of a problem, and what they are reduced to.

A term is a letter for its kind, and then its text.
"""

import re
from array import array
from collections.abc import Collection, Mapping, Sequence
from itertools import chain

import numpy as np

from ..dependency.attributes import COLUMNS, Attributes, Words
from ..treebank.spelling import hash_text, plain
from ..util.memo import Memo
from .stems import stem

VERB, NOUN, PREPOSITION, ENTITY = "V", "N", "P", "E"
ENTITY_CLASSES = {
    **dict.fromkeys(["PERSON", "PER"], f"{ENTITY}person"),
    **dict.fromkeys(["GPE", "LOC", "FAC"], f"{ENTITY}place"),
    "ORG": f"{ENTITY}organisation",
}
# The column of coarse tags marks what the paper's two structural rules are about.
SPECIAL, IS_OF, IS_PRONOUN = COLUMNS["p"], 1, 2

_PRONOUN = re.compile(
    r"i|me|you|he|him|she|her|it|we|us|they|them|(my|your|him|her|it|our|them|one)sel(f|ves)"
)
_YEAR, _NUMBER = re.compile(r"\d\d(\d\d)?"), re.compile(r"[-+.]?\d[\d,./:-]*")


def entity_classes(types: Mapping[int, str], known: Collection[str]) -> dict[int, str]:
    """The term of each word whose entity type is of a known class."""
    terms = ((word, ENTITY_CLASSES.get(kind, "")) for word, kind in types.items())
    return {word: term for word, term in terms if term in known}


def reduced(term: str) -> str:
    kind, text = term[0], plain(term[1:]).lower()
    if kind == VERB:
        verb, space, particle = text.partition(" ")
        return kind + stem(verb, True) + space + particle
    if kind != NOUN:
        return kind + text
    if _NUMBER.fullmatch(text):
        return f"{kind} year" if _YEAR.fullmatch(text) else f"{kind} number"
    return kind + stem(text, False)


class Terms:
    """Rows of attributes for the perceptron. The word column has the reduced form."""

    def __init__(self, clusters: dict[str, str]) -> None:
        self._attributes = Attributes((), clusters)
        self.clusters = self._attributes.clusters
        self._row = Memo(self._make_row).__getitem__

    def _make_row(self, term: str) -> bytes:
        if not term:
            return bytes(4 * len(COLUMNS))
        kind, text = term[0], term[1:]
        row = array("I", self._attributes.make_row(text.partition(" ")[0]))
        row[COLUMNS["w"]] = hash_text(reduced(term)) or 1
        row[COLUMNS["t"]] = ord(NOUN if kind == ENTITY else kind)
        if kind == PREPOSITION and text.lower() == "of":
            row[SPECIAL] = IS_OF
        elif kind == NOUN and _PRONOUN.fullmatch(text.lower()) and text not in ("US", "IT"):
            row[SPECIAL] = IS_PRONOUN
        return row.tobytes()

    def rows(self, problems: Sequence[Sequence[str]]) -> Words:
        """For problems of one length: an array of problems, terms and attributes."""
        return self.flat_rows(problems).reshape(len(problems), -1, len(COLUMNS))

    def flat_rows(self, problems: Sequence[Sequence[str]]) -> Words:
        """A row for each term of each problem."""
        data = bytearray().join(map(self._row, chain.from_iterable(problems)))
        rows = np.frombuffer(data, np.uint32).reshape(-1, len(COLUMNS))
        rows[:, COLUMNS["sentence"]] = np.arange(len(problems)).repeat(list(map(len, problems)))
        return rows

    def __reduce__(self) -> tuple[type, tuple[dict[str, str]]]:
        return Terms, (self.clusters,)
