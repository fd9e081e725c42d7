"""Supertags and labels in plain words."""

from .frames import NO_COMPLEMENTS, split_supertag
from .labels import split_label, split_trace

COMPLEMENTS = {
    "n": "an object",
    "p": "a closely related prepositional phrase",
    "d": "a direction",
    "a": "a closely related adverb",
    "r": "a particle",
    "t": "a predicate",
    "aux": "a verb phrase (the verb is an auxiliary)",
    "b": "a subordinate clause",
    "q": "a direct question",
    "s": "a finite clause without a complementiser",
}
for _form, _clause in {
    "to": "an infinitive",
    "base": "a bare infinitive",
    "g": "an -ing clause",
    "pp": "a past-participle clause",
    "sc": "a small clause",
}.items():
    COMPLEMENTS[f"s.{_form}"] = f"{_clause} with its own subject"
    COMPLEMENTS[f"s.e.{_form}"] = f"{_clause} with an empty subject"

_CATEGORIES = {
    "ADJP": "adjective phrase",
    "ADVP": "adverb phrase",
    "CAPTION": "caption of a figure or table",
    "CIT": "citation",
    "CODE": "markup",
    "CONJP": "conjunction of several words",
    "EDITED": "words that the speaker takes back",
    "EQUA": "equation",
    "FRAG": "fragment",
    "HEADING": "heading of a section",
    "IP": "clause (inflection phrase)",
    "LST": "list marker",
    "NAC": "modifier that is not a constituent",
    "NML": "modifier made of several nouns",
    "NP": "noun phrase",
    "NX": "complex head of a noun phrase",
    "PP": "prepositional phrase",
    "PRN": "parenthetical",
    "PRT": "particle",
    "QP": "quantifier phrase",
    "REF": "reference",
    "ROOT": "the whole sentence",
    "RRC": "reduced relative clause",
    "RS": "restart of an utterance",
    "S": "clause",
    "SBAR": "subordinate clause",
    "SBARQ": "direct question with a question word",
    "SINV": "clause with its subject after the verb",
    "SQ": "yes-no question, or what follows a question word",
    "TITLE": "title",
    "TOP": "the whole sentence",
    "UCP": "coordination of unlike phrases",
    "VP": "verb phrase",
    "WHADJP": "adjective phrase with a question word",
    "WHADVP": "adverb phrase with a question or relative word",
    "WHNP": "noun phrase with a question or relative word",
    "WHPP": "prepositional phrase with a question or relative word",
    "XX": "unknown or unfinished word",
    "'": "single quotation mark",
    "-NONE-": "empty category",
}
_FUNCTION_TAGS = {
    "ADV": "adverbial",
    "BNF": "beneficiary",
    "CLF": "cleft",
    "CLR": "closely related to the verb",
    "DIR": "direction",
    "DTV": "dative",
    "ETC": "et cetera",
    "EXT": "extent",
    "FRM": "formula",
    "HLN": "headline",
    "IMP": "imperative",
    "LGS": "agent of a passive",
    "LOC": "place",
    "MNR": "manner",
    "NOM": "used as a noun",
    "PRD": "predicate",
    "PRP": "purpose or reason",
    "PUT": "the place after put",
    "SBJ": "subject",
    "SEZ": "quoted speech",
    "TMP": "time",
    "TPC": "fronted",
    "TTL": "title",
    "UNF": "unfinished",
    "VOC": "vocative",
}
_EMPTY_CATEGORIES = {
    "*": "the object of a passive, or a raised subject",
    "*PRO*": "an understood subject",
    "*T*": "the gap of a question word, a relative or a fronted phrase",
    "0": "an unspoken that or relative pronoun",
    "*EXP*": "the clause that an empty it points to",
    "*ICH*": "a phrase that comes later",
    "*RNR*": "a phrase that two conjuncts share",
    "*?*": "an ellipsis",
    "*U*": "a unit, after its number",
}


def explain(tag: str) -> str | None:
    """Describe a supertag (`VBD.n-p`), a frame (`n-p`), a tag, a label (`NP-SBJ`), a function tag
    (`-SBJ`) or an empty category (`*T*`). None if it is unknown.
    """
    if description := _explain_frame(tag) or _EMPTY_CATEGORIES.get(split_trace(tag)[0]):
        return description
    part_of_speech, frame = split_supertag(tag)
    description = _explain_category(part_of_speech)
    if description is None:
        return _FUNCTION_TAGS.get(tag.removeprefix("-")) or _explain_label(tag)
    if frame is None:
        return description
    complements = _explain_frame(frame)
    return complements and f"{description}; {complements}"


def _explain_category(category: str) -> str | None:
    from spacy.glossary import GLOSSARY  # slow to import, and a search of stored trees needs none

    return _CATEGORIES.get(category) or GLOSSARY.get(category)


def _explain_label(label: str) -> str | None:
    category, functions, _, _ = split_label(label)
    parts = [_explain_category(category), *map(_FUNCTION_TAGS.get, functions)]
    return None if None in parts else "; ".join(filter(None, parts))


def _explain_frame(frame: str) -> str | None:
    if frame == NO_COMPLEMENTS:
        return "takes no complement"
    codes = frame.split("-")
    if not all(code in COMPLEMENTS for code in codes):
        return None
    return "takes " + ", then ".join(COMPLEMENTS[code] for code in codes)
