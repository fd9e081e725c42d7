"""A token's supertags, as its extensions give them."""

from typing import Any

from spacy.tokens import Token

from ..treebank.frames import split_supertag
from .records import CANDIDATES, SUPERTAG, key


def anchor(token: Token) -> int:
    """Where a token's values are stored. A merged token answers for the word that has its tag."""
    data = token.doc.user_data
    for character in range(token.idx + len(token) - 1, token.idx, -1):
        supertag = data.get(key(SUPERTAG, character))
        if supertag is not None and split_supertag(supertag)[0] == token.tag_:
            return character
    return token.idx


def supertag(token: Token) -> str | None:
    return token.doc.user_data.get(key(SUPERTAG, anchor(token)))


def set_supertag(token: Token, value: str | None) -> None:
    token.doc.user_data[key(SUPERTAG, anchor(token))] = value
    token.doc.user_data.pop(key(CANDIDATES, anchor(token)), None)


def frame(token: Token) -> str | None:
    return split_supertag(supertag(token) or "")[1]


def supertags(token: Token) -> list[tuple[str, float]]:
    candidates: Any = token.doc.user_data.get(key(CANDIDATES, anchor(token)), (0, (), ()))
    return list(zip(*candidates[1:], strict=True))
