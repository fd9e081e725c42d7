"""One spelling for words that differ only in how they were typed."""

import re
import unicodedata
from functools import lru_cache

from .treebank.tree import unescape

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


@lru_cache(maxsize=65536)
def plain_digits(word: str) -> str:
    """`plain(word)` with 0 for each digit."""
    return _DIGIT.sub("0", plain(word))
