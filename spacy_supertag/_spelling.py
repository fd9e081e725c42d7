"""One spelling for words that differ only in how they were typed, and its features."""

import re
import unicodedata
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .treebank.tree import unescape

Hashes: TypeAlias = NDArray[np.uint32]

_FEATURES = 10
_PLAIN = str.maketrans(
    dict.fromkeys("“”„‟«»″", '"')
    | dict.fromkeys("‘’‚‛`´′", "'")
    | dict.fromkeys("‐‑−", "-")
    | dict.fromkeys("\ufeff\u200b\u00ad", "")
    | {"—": "--", "…": "..."}
)
_DIGIT = re.compile(r"\d")
_LONG_RUN = re.compile(r"(.)\1{2,}")


def plain(word: str) -> str:
    """`word` with straight quotes, composed accents and real brackets."""
    composed = unicodedata.normalize("NFC", unescape(word))
    return composed.translate(_PLAIN).replace("''", '"') or word


def fold(word: str) -> str:
    """A plain word in lower case, with 0 for each digit."""
    return _DIGIT.sub("0", word.lower())


def shape(word: str) -> str:
    """`Xxx-d` for `Hello-7`: classes of characters, at most two of each in a row."""
    classes = (
        "d" if char.isdigit() else "X" if char.isupper() else "x" if char.isalpha() else char
        for char in word[:40]
    )
    return _LONG_RUN.sub(r"\1\1", "".join(classes))


@lru_cache(maxsize=16384)
def plain_digits(word: str) -> str:
    """`plain(word)` with 0 for each digit."""
    return _DIGIT.sub("0", plain(word))


def hash_text(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))


@lru_cache(maxsize=16384)
def _hashes(word: str) -> bytes:
    word = plain(word)
    folded = fold(word)
    features = [
        "w" + folded,
        "s" + shape(word),
        "c" + word[:1] + str(min(len(word), 9)),
        *(f"p{size}{folded[:size]}" for size in (2, 3, 5)),
        *(f"e{size}{folded[-size:]}" for size in (1, 2, 3, 4)),
    ]
    return np.array([hash_text(feature) for feature in features], np.uint32).tobytes()


def spelling_hashes(words: Sequence[str]) -> Hashes:
    """A row for each word: hashes of the word, its shape, three prefixes and four suffixes."""
    return np.frombuffer(b"".join(map(_hashes, words)), np.uint32).reshape(-1, _FEATURES)
