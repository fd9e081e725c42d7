"""Parts of speech that follow from tags and relations, and lemmas as spaCy's pipelines spell them.

spaCy's are what the `attribute_ruler` and `lemmatizer` of its English pipelines 3.8 give.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import compress, count, repeat

import numpy as np
from numpy.typing import NDArray

from .converter import bundled
from .features import Named


def _by_name(table: dict[str, str]) -> dict[str, str]:
    return {name: value for value, names in table.items() for name in names.split()}


_SPACY_POS = _by_name(
    {
        "ADJ": "AFX JJ JJR JJS",
        "ADP": "IN RP",
        "ADV": "RB RBR RBS",
        "AUX": "MD",
        "CCONJ": "CC",
        "DET": "DT PDT WDT WP$",
        "INTJ": "UH",
        "NOUN": "NN NNS",
        "NUM": "CD",
        "PART": "POS TO",
        "PRON": "EX PRP PRP$ WP",
        "PROPN": "NNP NNPS",
        "PUNCT": ". , : `` '' -LRB- -RRB- HYPH NFP",
        "SCONJ": "WRB",
        "SYM": "$ # SYM",
        "VERB": "VB VBD VBG VBN VBP VBZ",
    }
)
_UD_POS = _SPACY_POS | {"WRB": "ADV", "WP$": "PRON", "LS": "NUM", "ADD": "PROPN"}
_UD_BY_RELATION = {
    ("IN", "mark"): "SCONJ",
    ("IN", "advmod"): "ADV",
    ("NNP", "amod"): "ADJ",
    ("RP", "advmod"): "ADV",
    ("TO", "case"): "ADP",
}
_INDEFINITE = frozenset(
    {a + b for a in ("some", "any", "every", "no") for b in ("thing", "one", "body")}
)
_POINTERS = frozenset("this that these those which".split())
_NEGATIONS = frozenset({"not", "n't", "nt"})
_CONJUNCTIONS = frozenset(
    """that if because while since so whether although though unless once cause upon till
    whereas whilst except despite but albeit save besides til""".split()
)
_BE = frozenset("be been being is 's are 're am 'm was were".split())
_DO_AND_HAVE = frozenset("do does did have has had 'd".split())
_CLAUSES = frozenset({"ROOT", "advcl", "ccomp", "conj", "relcl", "xcomp"})
_INFLECTED = frozenset("NNS VBD VBG VBN VBZ JJR JJS RBR RBS".split())


def _spacy_pos(word: str, tag: str, relation: str) -> str:
    usual = _SPACY_POS.get(tag, "X")
    if relation in ("aux", "auxpass") and tag != "TO":
        return "AUX"
    if usual == "VERB":
        is_main = word in _DO_AND_HAVE and relation in _CLAUSES
        return "AUX" if word in _BE | _DO_AND_HAVE | {"'ve"} and not is_main else usual
    if tag == "IN" and (relation == "mark" or word in _CONJUNCTIONS):
        return "SCONJ"
    if tag in ("DT", "WDT") and relation not in ("det", "quantmod"):
        return "PRON"
    return _by_word(word, tag) or usual


def _ud_pos(word: str, tag: str, relation: str) -> str:
    usual = _UD_POS.get(tag, "X")
    if usual == "VERB" and relation in ("aux", "aux:pass", "cop"):
        return "AUX"
    if tag in ("DT", "WDT") and relation != "det" and word in _POINTERS:
        return "PRON"
    return _UD_BY_RELATION.get((tag, relation)) or _by_word(word, tag) or usual


def _spellings(word: str) -> set[str]:
    typed = word, word.replace("'", "’")
    return {spell(one) for one in typed for spell in (str.lower, str.capitalize, str.upper)}


def _by_word(word: str, tag: str) -> str | None:
    if tag == "NN" and word in _INDEFINITE:
        return "PRON"
    return "PART" if tag == "RB" and word in _NEGATIONS else None


# The rules name only these words. Any other is the first.
_NAMED = [
    "",
    "'ve",
    *sorted(_INDEFINITE | _NEGATIONS | _CONJUNCTIONS | _BE | _DO_AND_HAVE | _POINTERS),
]
_NUMBERS = {text: number for number, word in enumerate(_NAMED) for text in _spellings(word)}
_IS_BE = np.array([word in _BE for word in _NAMED])
_POS = sorted({*_UD_POS.values(), "SCONJ", "X"})


@lru_cache(maxsize=4)
def _answers(scheme: str, tags: tuple[str, ...], relations: tuple[str, ...]) -> NDArray[np.int8]:
    """What the rules have said so far for a named word, a tag and a relation, or else -1."""
    return np.full((len(_NAMED), len(tags), len(relations)), -1, np.int8)


def parts_of_speech(scheme: str, texts: Sequence[str], tags: Named, relations: Named) -> Named:
    words = np.frombuffer(bytes(map(_NUMBERS.get, texts, repeat(0))), np.uint8)
    (tag_ids, tag_names), (relation_ids, names) = tags, relations
    answers, keys = _answers(scheme, tuple(tag_names), tuple(names)), (words, tag_ids, relation_ids)
    if len(new := (answers[keys] < 0).nonzero()[0]):
        rule = _spacy_pos if scheme == "spacy" else _ud_pos
        for key in set(zip(*(own[new].tolist() for own in keys), strict=True)):
            answers[key] = _POS.index(rule(_NAMED[key[0]], tag_names[key[1]], names[key[2]]))
    found = answers[keys].astype(np.int32)
    if scheme == "spacy":  # *be* is a verb in "there is"
        found[1:][(relation_ids[:-1] == names.index("expl")) & _IS_BE[words[1:]]] = _POS.index(
            "VERB"
        )
    return found, _POS


def lemma_key(text: str, tag: str) -> str:
    """A word's name in the learned list of exceptions."""
    return f"{tag} {text.lower()}".replace("’", "'")


@cache
def _irregular_lemmas() -> dict[str, dict[str, str]]:
    """By spelling, and then by tag."""
    found: dict[str, dict[str, str]] = {}
    for key, lemma in bundled("spacy").lemmas.items():
        tag, word = key.split(" ", 1)
        for text in _spellings(word):
            found.setdefault(text, {})[tag] = lemma
    return found


def usual_spacy_lemmas(
    texts: Sequence[str], tags: Sequence[str], ud_lemmas: Sequence[str]
) -> list[str]:
    """spaCy keeps a name as it is, and puts any other word in lower case."""
    return [
        text if tag in {"NNP", "NNPS"} else (lemma if tag in _INFLECTED else text).lower()
        for text, tag, lemma in zip(texts, tags, ud_lemmas, strict=True)
    ]


def spacy_lemmas(texts: Sequence[str], tags: Sequence[str], ud_lemmas: Sequence[str]) -> list[str]:
    lemmas, irregular = usual_spacy_lemmas(texts, tags, ud_lemmas), _irregular_lemmas()
    for i in compress(count(), map(irregular.__contains__, texts)):
        lemmas[i] = irregular[texts[i]].get(tags[i], lemmas[i])
    return lemmas
