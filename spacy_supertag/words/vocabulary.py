"""Which spellings are English words. `scripts/count_words.py` makes the list."""

import gzip
from functools import cache
from importlib.resources import files


@cache
def _listed() -> frozenset[str]:
    data = files(__package__).joinpath("english.txt.gz").read_bytes()
    return frozenset(gzip.decompress(data).decode().split())


def is_word(word: str) -> bool:
    """Whether text commonly has this word in lower case."""
    return word.lower() in _listed() or word.capitalize() in _listed()


def opens_sentences(word: str) -> bool:
    """Whether a capital on this word marks a sentence, as on *Their*, not a name, as on *Brown*."""
    return word[:1].isupper() and word.capitalize() in _listed()


def common_words() -> list[str]:
    return sorted(word.lower() for word in _listed())
