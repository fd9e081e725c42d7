"""What every format writes of a sentence: its place, its words and its record's fields."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from spacy.tokens import Span, Token

from ...doc.heads import sentence_of
from ...treebank.conllu import Sentence
from ...words.typography import unbroken
from ..stream import Parsed


def place_of(parsed: Parsed, span: Span) -> dict[str, Any]:
    document, (start, end) = parsed.passage.document, parsed.place(span)
    record = {} if document.record is None else {"record": document.record}
    return {"doc_id": document.id, **record, "start": start, "end": end}


def whole_words(tokens: list[Token]) -> Sentence:
    """A word that was hyphenated at a line's end is written whole."""
    words = sentence_of(tokens)
    return [w if (text := unbroken(w.text)) == w.text else w._replace(text=text) for w in words]


def in_source(parsed: Parsed, row: Mapping[str, Any]) -> dict[str, Any]:
    """A copy whose offsets count in the file or the record, and not in the Doc."""
    text, found = parsed.passage.text, dict(row)
    for name, value in row.items():
        if type(value) is int and name.endswith(("start", "end")):
            found[name] = text.starts[value] if name.endswith("start") else text.ends[value - 1]
    if isinstance(row.get("roles"), list):
        found["roles"] = [in_source(parsed, role) for role in row["roles"]]
    return found


def kept_names(names: Iterable[str], taken: Collection[str]) -> Iterator[str]:
    """What the fields of `--keep` are called. One whose name is taken gets `kept_` before it."""
    used = {*taken, *(names := list(names))}
    for name in names:
        own = name
        while name in taken and own in used:
            own = f"kept_{own}"
        used.add(own)
        yield own


def kept_fields(parsed: Parsed, taken: Collection[str]) -> dict[str, Any]:
    kept = parsed.passage.document.kept
    return dict(zip(kept_names(kept, taken), kept.values(), strict=True))
