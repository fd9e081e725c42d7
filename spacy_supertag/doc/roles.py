"""Senses and semantic roles on a Doc: `Token._.sense` and `Token._.roles`.

A predicate's value is a flat tuple: the checksum of the tree that was labelled, the sense, and for
each role its label, its start, its end and its description. A start or an end is a distance in
characters from the predicate. Once the sentence has another tree, the value no longer counts.
"""

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..treebank.propbank import Argument, Proposition
from . import storage
from .batch import Batch
from .records import ROLES, TREE, StoredTree

StoredRole = tuple[str, int, int, str]  # a label, a start, an end and a description


class Role(NamedTuple):
    """A phrase's part in what a predicate says, such as `ARG0`, the "Seller" of `sell.01`."""

    label: str
    span: Span
    description: str


def tree_checksum(tree: str) -> int:
    return zlib.crc32(tree.encode("utf-8", "surrogatepass"))


def _checksum_at(doc: Doc, character: int) -> int:
    record = storage.around(doc, TREE, character)
    return tree_checksum(record.value if record else "")


def _value(doc: Doc, record: storage.Record | None, character: int) -> Any:
    words = record.words_within(character, character + 1) if record else None
    value = record.value[words[0]] if record and words else None
    return value if value and value[0] == _checksum_at(doc, character) else None


def _roles_in(value: Any) -> Iterable[StoredRole]:
    return zip(value[2::4], value[3::4], value[4::4], value[5::4], strict=True)


def _placed(value: Any, at: int, record: storage.Record) -> list[StoredRole]:
    """By the Doc's characters, and without those that a slice has cut."""
    first, past = record.start - at, record.end - at
    return [
        (label, at + start, at + end, description)
        for label, start, end, description in _roles_in(value)
        if first <= start and end <= past
    ]


def labelled_in(doc: Doc, tree: StoredTree) -> dict[int, tuple[str, list[StoredRole]]]:
    """The sense and the roles of each predicate of a sentence, by its first character."""
    checksum = tree_checksum(tree.text)
    return {
        record.start + offset: (value[1], _placed(value, record.start + offset, record))
        for record in storage.between(doc, ROLES, tree.start, tree.end)
        for offset, value in zip(record.offsets[::2], record.value, strict=True)
        if value and value[0] == checksum
    }


def sense(token: Token) -> str | None:
    value = _value(token.doc, storage.around(token.doc, ROLES, token.idx), token.idx)
    return value[1] if value else None


def roles(token: Token) -> list[Role]:
    """A role is passed over if a slice or a merged token has cut it."""
    doc, at, found = token.doc, token.idx, []
    record = storage.around(doc, ROLES, at)
    if record and (value := _value(doc, record, at)):
        for label, start, end, description in _placed(value, at, record):
            if span := doc.char_span(start, end):
                found.append(Role(label, span, description))
    return found


def carry_over(span: Span, doc: Doc) -> None:
    """`doc` has the span's records. Its trees may be parts of those that were labelled."""
    for record in storage.between(doc, ROLES):
        source, values = storage.around(span.doc, ROLES, span.start_char + record.start), []
        for at in (record.start + offset for offset in record.offsets[::2]):
            value = _value(span.doc, source, span.start_char + at)
            values.append(value and (_checksum_at(doc, at), *value[1:]))
        storage.put(doc, ROLES, record._replace(value=tuple(values)))


def store_propositions(doc: Doc, propositions: Iterable[Proposition]) -> None:
    """Gold ones, without descriptions. They count words, which space tokens are not."""
    batch = Batch([doc])
    values: list[Any] = [None] * len(batch)
    starts, ends = batch.characters.T.tolist()
    for word, name, own in propositions:
        at = starts[word]
        values[word] = _checksum_at(doc, at), name
        for label, start, end in own:
            values[word] += label, starts[start] - at, ends[end - 1] - at, ""
    batch.store(ROLES, values)


def propositions_of(batch: Batch) -> list[Proposition]:
    """They count words through the batch."""
    owners, (starts, ends) = batch.owners.tolist(), batch.characters.T.tolist()
    firsts, lasts = (
        {place: word for word, place in enumerate(zip(owners, edges, strict=True))}
        for edges in (starts, ends)
    )
    found = []
    for word, value in enumerate(batch.stored(ROLES)):
        doc, at = owners[word], starts[word]
        if value:
            own = (
                Argument(label, firsts[doc, at + start], lasts[doc, at + end] + 1)
                for label, start, end, _ in _roles_in(value)
                if (doc, at + start) in firsts and (doc, at + end) in lasts
            )
            found.append(Proposition(word, value[1], tuple(own)))
    return found
