"""Setting the supertags of a batch, and the `tag_` and `pos_` that follow from them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from spacy.attrs import LOWER, POS, TAG
from spacy.parts_of_speech import IDS
from spacy.strings import get_string_id

from .._arrays import Floats, Ints, numbered
from ..treebank.frames import split_supertag
from .batch import Batch
from .records import GUESSES, SUPERTAG

Bits: TypeAlias = NDArray[np.int64]  # for each word, which of its tags may be set
_Column: TypeAlias = NDArray[np.uint64]

GUESSED_TAG, GUESSED_POS = 1, 2
_SPACE_TAG = "_SP"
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
    "SPACE": _SPACE_TAG,
    "SYM": "SYM $ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
}
_WORDS_BY_POS = {
    ("VERB", "AUX"): "be am is are was were been being 'm 're 's",
    ("ADP", "SCONJ"): "that if whether because although though while unless",
    ("ADV", "PART"): "not n't",
}


class _Lookup:
    """A dictionary that answers for a whole column."""

    def __init__(self, entries: dict[int, int]) -> None:
        self._keys, self._values = np.array(sorted(entries.items()), np.uint64).T.copy()

    def get(self, keys: _Column, default: Any) -> _Column:
        places = np.searchsorted(self._keys[:-1], keys)
        return np.where(self._keys[places] == keys, self._values[places], default)


_POS_OF_TAG = _Lookup(
    {get_string_id(tag): IDS[pos] for pos, tags in _TAGS_BY_POS.items() for tag in tags.split()}
)
_POS_OF_WORD = _Lookup(
    {
        get_string_id(word.replace("'", apostrophe)) ^ int(IDS[usual]): IDS[pos]
        for (usual, pos), words in _WORDS_BY_POS.items()
        for word in words.split()
        for apostrophe in "'’‘`´"
    }
)
_AUX, _OTHER = int(IDS["AUX"]), int(IDS["X"])


@lru_cache(maxsize=8192)
def _tag_id(supertag: str | None) -> int:
    return get_string_id(split_supertag(supertag or "")[0])


def _columns(batch: Batch, supertags: Sequence[str | None], kept: _Column | None = None) -> _Column:
    """Each word's Penn tag and universal tag. Those of `kept` that are not 0 take precedence."""
    names = numbered(supertags)
    numbers = np.fromiter(map(names.__getitem__, supertags), np.intp, len(supertags))
    own = np.array(list(map(_tag_id, names)), np.uint64)[numbers]
    tags = own if kept is None else np.where(kept, kept, own)
    pos = _POS_OF_TAG.get(tags, np.uint64(_OTHER))
    pos = _POS_OF_WORD.get(batch.words(LOWER) ^ pos, pos)
    is_auxiliary = np.array([(name or "").endswith(".aux") for name in names], bool)
    pos[is_auxiliary[numbers] & (tags == own)] = _AUX
    return np.column_stack([tags, pos])


def guessed(batch: Batch) -> Bits:
    """What a supertagger filled in. -1 where none has run."""
    return np.array(
        [-1 if one is None else one & 1 | 2 * (one > 1) for one in batch.stored(GUESSES)], np.int64
    )


def free_tags(batch: Batch, overwrite: bool) -> Bits:
    """The tags that are unset, or still as the supertagger guessed them."""
    present = np.column_stack([batch.words(TAG), batch.words(POS)])
    bits = np.array([GUESSED_TAG, GUESSED_POS])
    if overwrite or not present.any():
        return np.full(len(batch), bits.sum())
    unchanged = present == _columns(batch, batch.stored(SUPERTAG))
    return (present == 0) @ bits | (unchanged @ bits) & guessed(batch).clip(min=0)


def assign(batch: Batch, supertags: Sequence[str], free: Bits) -> None:
    assign_tags(batch, supertags, free)
    batch.store(SUPERTAG, supertags)


def assign_tags(batch: Batch, supertags: Sequence[str], free: Bits) -> None:
    """Set those of `tag_` and `pos_` that `free` names."""
    batch.string_ids([split_supertag(supertag)[0] for supertag in set(supertags)])
    words = _columns(batch, supertags, np.where(free & GUESSED_TAG, 0, batch.words(TAG)))
    words[:, 1] = np.where(free & GUESSED_POS, words[:, 1], batch.words(POS))
    _write(batch, words)


def fill_in(
    batch: Batch, found: Ints, tags: Sequence[str], pos: Sequence[str], overwrite: bool
) -> None:
    """Set `tag_` and `pos_` from a column of numbers for each, where nothing better is there.

    A `pos_` that was only worked out from a supertag gives way. A tag that agrees with one stays.
    """
    pos_ids = np.array([int(IDS.get(name, 0)) for name in pos], np.uint64)
    ours = np.column_stack([batch.string_ids(tags)[found[:, 0]], pos_ids[found[:, 1]]])
    present = np.column_stack([batch.words(TAG), batch.words(POS)])
    is_free = (present == 0) | overwrite
    if not is_free.all():
        is_free[:, 1] |= (guessed(batch).clip(min=0) & GUESSED_POS).astype(bool) & (
            present[:, 1] == _columns(batch, batch.stored(SUPERTAG), present[:, 0])[:, 1]
        )
    _write(batch, np.where(is_free & (ours != 0), ours, present))


def _write(batch: Batch, words: _Column) -> None:
    tokens = np.column_stack([batch.tokens(TAG), batch.tokens(POS)])
    # Space tokens are tagged as in spaCy's own pipelines.
    spaces = np.append(batch.string_ids([_SPACE_TAG]), np.uint64(IDS["SPACE"]))
    tokens = np.where(tokens, tokens, spaces)
    tokens[batch.rows] = words
    batch.set_tokens([TAG, POS], tokens)


def keep_to_tags(probabilities: Floats, supertags: Sequence[str], tags: _Column) -> None:
    """In each row whose tag is not 0, leave only the supertags of that tag, if it has any."""
    if len(rows := np.flatnonzero(tags)):
        tag_ids = np.array(list(map(_tag_id, supertags)), np.uint64)
        kept = probabilities[rows] * (tags[rows, None] == tag_ids)
        totals = kept.sum(axis=1, keepdims=True)
        possible = totals[:, 0] > 0
        probabilities[rows[possible]] = kept[possible] / totals[possible]
