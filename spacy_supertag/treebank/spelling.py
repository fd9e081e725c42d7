"""One spelling for words that differ only in how they were typed, and its features."""

import re
import unicodedata
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..util.memo import Memo
from ._letters import feature_hashes
from .tree import unescape

Hashes: TypeAlias = NDArray[np.uint32]

APOSTROPHES = "'’‘´`ʼ′"
LIGATURES = "ﬀﬁﬂﬃﬄﬅﬆ"
UNTIED = str.maketrans({one: unicodedata.normalize("NFKC", one) for one in LIGATURES})
# The soft hyphen, zero-width spaces, and marks of direction.
INVISIBLE = "\u00ad\u200b\u2060\ufeff\u200e\u200f\u202a\u202b\u202c\u202d\u202e"

_FEATURES = 10
_PLAIN = (
    str.maketrans(
        dict.fromkeys("“”„‟«»″", '"')
        | dict.fromkeys(APOSTROPHES + "‚‛", "'")
        | dict.fromkeys("‐‑−", "-")
        | dict.fromkeys(INVISIBLE, "")
        | {"—": "--", "…": "..."}
    )
    | UNTIED
)
_DIGIT = re.compile(r"\d")


def plain(word: str) -> str:
    """`word` with straight quotes, composed accents, real brackets and no ligatures."""
    if word.isascii() and word.isalnum():
        return word
    composed = unicodedata.normalize("NFC", unescape(word))
    return composed.translate(_PLAIN).replace("''", '"') or word


def _without_digits(word: str) -> str:
    return word if word.isalpha() else _DIGIT.sub("0", word)


def fold(word: str) -> str:
    """A plain word in lower case, with 0 for each digit."""
    return _without_digits(word.lower())


@lru_cache(maxsize=16384)
def plain_digits(word: str) -> str:
    """`plain(word)` with 0 for each digit."""
    return _without_digits(plain(word))


def hash_text(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))


def _hashes(word: str) -> bytes:
    word = plain(word)
    return feature_hashes(word, fold(word))


_remembered_hashes = Memo(_hashes).__getitem__


def spelling_hashes(words: Sequence[str]) -> Hashes:
    """A row for each word: hashes of the word, its shape, three prefixes and four suffixes."""
    return np.frombuffer(b"".join(map(_remembered_hashes, words)), np.uint32).reshape(-1, _FEATURES)
