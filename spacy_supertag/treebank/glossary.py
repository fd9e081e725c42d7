"""Supertags in plain words."""

from spacy.glossary import GLOSSARY

from .frames import NO_COMPLEMENTS, split_supertag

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


def explain(tag: str) -> str | None:
    """Describe a supertag (`VBD.n-p`), a frame (`n-p`), a tag or a category. None if unknown."""
    if description := _explain_frame(tag):
        return description
    part_of_speech, frame = split_supertag(tag)
    description = GLOSSARY.get(part_of_speech)
    if frame is None or description is None:
        return description
    complements = _explain_frame(frame)
    return complements and f"{description}; {complements}"


def _explain_frame(frame: str) -> str | None:
    if frame == NO_COMPLEMENTS:
        return "takes no complement"
    codes = frame.split("-")
    if not all(code in COMPLEMENTS for code in codes):
        return None
    return "takes " + ", then ".join(COMPLEMENTS[code] for code in codes)
