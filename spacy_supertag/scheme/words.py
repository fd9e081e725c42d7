"""Parts of speech that follow from tags and relations, and lemmas as spaCy's pipelines spell them.

spaCy's are what the `attribute_ruler` and `lemmatizer` of its English pipelines 3.8 give.
"""

from collections.abc import Sequence

from ..treebank.spelling import plain
from ..util.memo import Memo
from .converter import bundled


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
_NEGATIONS = frozenset({"not", "n't", "nt"})
_CONJUNCTIONS = frozenset(
    """that if because while since so whether although though unless once cause upon till
    whereas whilst except despite but albeit save besides til""".split()
)
_BE = frozenset("be been being is 's are 're am 'm was were".split())
_DO_AND_HAVE = frozenset("do does did have has had 'd".split())
_CLAUSES = frozenset({"ROOT", "advcl", "ccomp", "conj", "relcl", "xcomp"})
_INFLECTED = frozenset("NNS VBD VBG VBN VBZ JJR JJS RBR RBS".split())


def _spacy_pos(key: tuple[str, str, str]) -> str:
    text, tag, relation = key
    word, usual = plain(text).lower(), _SPACY_POS.get(tag, "X")
    if relation in ("aux", "auxpass") and tag != "TO":
        return "AUX"
    if usual == "VERB":
        is_auxiliary = word in _BE or word == "'ve"
        return (
            "AUX" if is_auxiliary or (word in _DO_AND_HAVE and relation not in _CLAUSES) else usual
        )
    if tag == "IN" and (relation == "mark" or word in _CONJUNCTIONS):
        return "SCONJ"
    if tag in ("DT", "WDT") and relation not in ("det", "quantmod"):
        return "PRON"
    return _by_word(word, tag) or usual


def _ud_pos(key: tuple[str, str, str]) -> str:
    text, tag, relation = key
    word, usual = plain(text).lower(), _UD_POS.get(tag, "X")
    if usual == "VERB" and relation in ("aux", "aux:pass", "cop"):
        return "AUX"
    if (
        tag in ("DT", "WDT")
        and relation != "det"
        and word in ("this", "that", "these", "those", "which")
    ):
        return "PRON"
    return _UD_BY_RELATION.get((tag, relation)) or _by_word(word, tag) or usual


def _by_word(word: str, tag: str) -> str | None:
    if tag == "NN" and word in _INDEFINITE:
        return "PRON"
    return "PART" if tag == "RB" and word in _NEGATIONS else None


_KNOWN_POS = {"spacy": Memo(_spacy_pos), "ud": Memo(_ud_pos)}


def parts_of_speech(
    scheme: str, texts: Sequence[str], tags: Sequence[str], relations: Sequence[str]
) -> list[str]:
    found = list(map(_KNOWN_POS[scheme].__getitem__, zip(texts, tags, relations, strict=True)))
    if scheme == "spacy" and "expl" in relations:
        for i in range(1, len(found)):
            if relations[i - 1] == "expl" and plain(texts[i]).lower() in _BE:
                found[i] = "VERB"
    return found


def usual_spacy_lemma(text: str, tag: str, ud_lemma: str) -> str:
    """spaCy keeps a name as it is, and puts any other word in lower case."""
    if tag in ("NNP", "NNPS"):
        return text
    return (ud_lemma if tag in _INFLECTED else text).lower()


def lemma_key(text: str, tag: str) -> str:
    """A word's name in the learned list of exceptions."""
    return f"{tag} {text.lower()}".replace("’", "'")


def _spacy_lemma(key: tuple[str, str, str]) -> str:
    text, tag, _ = key
    return bundled("spacy").lemmas.get(lemma_key(text, tag)) or usual_spacy_lemma(*key)


_KNOWN_LEMMAS = Memo(_spacy_lemma)


def spacy_lemmas(texts: Sequence[str], tags: Sequence[str], ud_lemmas: Sequence[str]) -> list[str]:
    return list(map(_KNOWN_LEMMAS.__getitem__, zip(texts, tags, ud_lemmas, strict=True)))
