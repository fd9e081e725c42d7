"""The universal parts of speech that a Penn tag allows."""

from collections.abc import Collection, Sequence

import numpy as np

from ..util.arrays import Ints, numbered

# The usual one comes first.
_ALLOWED = {
    tag: allowed.split()
    for tags, allowed in {
        "$ # SYM": "SYM PUNCT ADP CCONJ",
        ", : HYPH NFP": "PUNCT SYM",
        ". `` '' \" ' -LRB- -RRB-": "PUNCT",
        "_SP": "SPACE",
        "ADD": "X PROPN",
        "AFX": "ADJ X NOUN ADV",
        "CC": "CCONJ SYM",
        "CD": "NUM",
        "DT PDT": "DET PRON",
        "EX PRP PRP$ WP WP$": "PRON",
        "FW": "X NOUN ADV",
        "IN": "ADP SCONJ ADV",
        "JJ JJR JJS": "ADJ",
        "LS": "X NUM",
        "MD": "AUX",
        "NN NNS": "NOUN PRON SYM NUM",
        "NNP NNPS": "PROPN ADJ",
        "POS": "PART",
        "RB RBR RBS": "ADV PART ADP",
        "RP": "ADP ADV",
        "TO": "PART ADP",
        "UH": "INTJ",
        "VB VBD VBG VBN VBP VBZ": "VERB AUX",
        "WDT": "PRON DET",
        "WRB": "ADV SCONJ",
    }.items()
    for tag in tags.split()
}
_UNIVERSAL = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SPACE SYM VERB X"
NAMES = ("", *_UNIVERSAL.split())
_IDS = numbered(NAMES)
PLAINEST_TAGS = {
    name: tag
    for tag, names in {"VB": "VERB AUX", "NN": "NOUN PROPN PRON NUM SYM", "IN": "ADP SCONJ"}.items()
    for name in names.split()
}
# Where only the tag is known, these words have another than its usual one.
_EXCEPTIONS = {
    spell(word.replace("'", apostrophe)): (_IDS[usual], _IDS[own])
    for (usual, own), words in {
        ("VERB", "AUX"): "be am is are was were been being 'm 're 's",
        ("ADP", "SCONJ"): "that if whether because although though while unless",
        ("ADV", "PART"): "not n't",
    }.items()
    for word in words.split()
    for apostrophe in "'’‘`´"
    for spell in (str.lower, str.capitalize, str.upper)
}


def usual_pos(tag: str, frame: str | None) -> int:
    return _IDS["AUX" if frame == "aux" else _ALLOWED.get(tag, ["X"])[0]]


def with_exceptions(usual: Ints, texts: Sequence[str]) -> Ints:
    for word, text in enumerate(texts):
        if text in _EXCEPTIONS and usual[word] == _EXCEPTIONS[text][0]:
            usual[word] = _EXCEPTIONS[text][1]
    return usual


def plainest_tag(pos: int) -> str:
    """Enough of a Penn tag for the PP resolver, where a model has no others."""
    return PLAINEST_TAGS.get(NAMES[pos], "")


def is_penn(tags: Collection[str]) -> bool:
    """Other tag sets share a few of Penn's names, with other meanings."""
    return 2 * sum(tag in _ALLOWED for tag in tags) > len(tags)


def penalties(tag: str) -> list[float]:
    """For each of `NAMES`, minus infinity if the tag does not allow it."""
    return [0.0 if name in _ALLOWED.get(tag, NAMES) else -np.inf for name in NAMES]


def pos_ids(names: Sequence[str]) -> Ints:
    """Places in `NAMES`. What is no universal part of speech has that of ""."""
    return np.array([_IDS.get(name, 0) for name in names], np.int32)
