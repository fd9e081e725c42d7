"""Supertags on tokens, and the tags that follow from them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from spacy.parts_of_speech import IDS
from spacy.tokens import Token

from .._arrays import Floats
from .._spelling import plain
from ..treebank.frames import split_supertag
from .batch import Batch
from .records import CANDIDATES, GUESSED_POS, GUESSED_TAG, SUPERTAG, key

_TAGS_BY_POS = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC",
    "DET": "DT PDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "PRP PRP$ WP WP$ WDT EX",
    "PROPN": "NNP NNPS",
    "PUNCT": ", . : `` '' \" ' -LRB- -RRB- HYPH NFP",
    "SPACE": "_SP",
    "SYM": "SYM $ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
}
_POS = {tag: pos for pos, tags in _TAGS_BY_POS.items() for tag in tags.split()}
_FORMS_OF_BE = ["be", "am", "is", "are", "was", "were", "been", "being", "'m", "'re", "'s"]
_SUBORDINATORS = ["that", "if", "whether", "because", "although", "though", "while", "unless"]
_POS_OF_WORD = (
    {("VERB", word): "AUX" for word in _FORMS_OF_BE}
    | {("ADP", word): "SCONJ" for word in _SUBORDINATORS}
    | {("ADV", word): "PART" for word in ("not", "n't")}
)


@lru_cache(maxsize=32768)
def tag_and_pos(supertag: str, word: str) -> tuple[str, int]:
    """The Penn tag, and the ID of the universal one."""
    tag, frame = split_supertag(supertag)
    pos = "AUX" if frame == "aux" else _POS.get(tag, "X")
    return tag, IDS[_POS_OF_WORD.get((pos, plain(word).lower()), pos)]


def guesses(token: Token) -> int:
    """Which of a token's tags are unset, or still as the supertagger guessed them."""
    data, free = token.doc.user_data, GUESSED_TAG * (not token.tag) | GUESSED_POS * (not token.pos)
    if candidates := data.get(key(CANDIDATES, token.idx)):
        tag, pos = tag_and_pos(data.get(key(SUPERTAG, token.idx)) or "", token.text)
        free |= candidates[0] & (GUESSED_TAG * (token.tag_ == tag) | GUESSED_POS * (token.pos == pos))
    return free


def assign(token: Token, word: str, supertag: str, free: int) -> None:
    """Set the supertag, and those of `tag_` and `pos_` that `free` names."""
    tag, pos = tag_and_pos(supertag, word)
    if free & GUESSED_TAG:
        token.tag_ = tag
    elif token.tag_ != tag:
        pos = tag_and_pos(token.tag_, word)[1]
    if free & GUESSED_POS:
        token.pos = pos
    token.doc.user_data[key(SUPERTAG, token.idx)] = supertag


def tag_spaces(batch: Batch) -> None:
    """Tag space tokens as spaCy's own pipelines do."""
    for doc, words in zip(batch.docs, batch.doc_lengths.tolist(), strict=True):
        for token in doc if words < len(doc) else ():
            if token.is_space and not token.tag:
                token.tag_, token.pos = "_SP", token.pos or IDS["SPACE"]


def keep_to_tags(probabilities: Floats, supertags: Sequence[str], tags: dict[int, str]) -> None:
    """In each row that `tags` names, leave only the supertags of that tag, if it has any."""
    if tags:
        parts_of_speech = np.array([split_supertag(supertag)[0] for supertag in supertags])
        masks = {tag: parts_of_speech == tag for tag in set(tags.values())}
        for row, tag in tags.items():
            kept = probabilities[row] * masks[tag]
            if total := kept.sum():
                probabilities[row] = kept / total


def _anchor(token: Token) -> int:
    """Where a token's values are stored. A merged token answers for the word that has its tag."""
    data = token.doc.user_data
    for character in range(token.idx + len(token) - 1, token.idx, -1):
        supertag = data.get(key(SUPERTAG, character))
        if supertag is not None and split_supertag(supertag)[0] == token.tag_:
            return character
    return token.idx


def supertag(token: Token) -> str | None:
    return token.doc.user_data.get(key(SUPERTAG, _anchor(token)))


def set_supertag(token: Token, value: str | None) -> None:
    token.doc.user_data[key(SUPERTAG, _anchor(token))] = value
    token.doc.user_data.pop(key(CANDIDATES, _anchor(token)), None)


def frame(token: Token) -> str | None:
    return split_supertag(supertag(token) or "")[1]


def supertags(token: Token) -> list[tuple[str, float]]:
    candidates: Any = token.doc.user_data.get(key(CANDIDATES, _anchor(token)), (0, (), ()))
    return list(zip(*candidates[1:], strict=True))
