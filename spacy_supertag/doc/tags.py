"""A token's supertags, as its extensions give them."""

from spacy.tokens import Token

from ..treebank.frames import split_supertag
from . import storage
from .records import CANDIDATES, SUPERTAG, set_values, value_at
from .storage import Record


def _word(token: Token) -> tuple[int, int, str | None]:
    """The start, end and supertag of a token's word: if merged, of the word that has its tag."""
    start, end = token.idx, token.idx + len(token)
    words = [
        (one.start + one.offsets[2 * i], one.start + one.offsets[2 * i + 1], one.value[i])
        for one in storage.between(token.doc, SUPERTAG, start, end)
        for i in one.words_within(start, end)
    ]
    for word in words[:0:-1]:
        if word[2] is not None and split_supertag(word[2])[0] == token.tag_:
            return word
    return words[0] if words and words[0][0] == start else (start, end, None)


def anchor(token: Token) -> int:
    """The character at which a token's values are stored."""
    return _word(token)[0]


def supertag(token: Token) -> str | None:
    return _word(token)[2]


def supertags_of(words: list[Token]) -> list[str | None]:
    """`supertag` of a sentence's words, with one look at the store."""
    stored = {
        (one.start + start, end - start): tag
        for one in storage.between(words[0].doc, SUPERTAG, words[0].idx, words[-1].idx + 1)
        for start, end, tag in zip(one.offsets[::2], one.offsets[1::2], one.value, strict=True)
    }
    return [stored.get((word.idx, len(word))) or supertag(word) for word in words]


def set_supertag(token: Token, value: str | None) -> None:
    start, end, _ = _word(token)
    word = Record(start, (0, min(end, token.idx + len(token)) - start), (value,))
    set_values(token.doc, SUPERTAG, word)
    if value_at(token.doc, CANDIDATES, start):
        set_values(token.doc, CANDIDATES, word._replace(value=(None,)))


def frame(token: Token) -> str | None:
    return split_supertag(supertag(token) or "")[1]


def supertags(token: Token) -> list[tuple[str, float]]:
    candidates = value_at(token.doc, CANDIDATES, anchor(token)) or ()
    return list(zip(candidates[::2], candidates[1::2], strict=True))
