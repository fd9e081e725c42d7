"""`Doc._.pp_attachments`."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from spacy.tokens import Doc, Token

from ..attachment.resolver import Answer
from . import records, storage
from .batch import Batch


class Attachment(NamedTuple):
    preposition: Token
    object: Token
    head: Token
    probability: float
    rivals: list[tuple[Token, float]]


def store_attachments(batch: Batch, answers: Iterable[Answer]) -> None:
    characters, values = batch.characters[:, 0].tolist(), list[Any]([None]) * len(batch)
    for (phrase, in_tree, _), heads in answers:
        shares, last = tuple([share for share, _ in heads]), (in_tree or phrase).last
        for word in {*range(phrase.first, phrase.last + 1), last}:
            here = characters[word]
            offsets = tuple([characters[head] - here for _, head in heads])
            values[word] = characters[phrase.object] - here, offsets, shares
    batch.store(records.ATTACHMENT, values)


def pp_attachments(doc: Doc) -> list[Attachment]:
    """Without those that a merge has swallowed, or that reach outside a part cut from a Doc."""
    found = []
    for record in storage.between(doc, records.ATTACHMENT):
        token = partial(records.token_at, doc, record)
        for offset, value in zip(record.offsets[::2], record.value, strict=True):
            if value is None:
                continue
            here, (inside, distances, shares) = record.start + offset, value
            word, noun, head = token(here), token(here + inside), token(here + distances[0])
            if word is None or noun is None or head is None or word == noun:
                continue
            heads: dict[Token, float] = {}
            for distance, share in zip(distances, shares, strict=True):
                if (rival := token(here + distance)) is not None:
                    heads[rival] = heads.get(rival, 0.0) + share
            found.append(Attachment(word, noun, head, heads.pop(head), list(heads.items())))
    return found
