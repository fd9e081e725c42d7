"""`Doc._.pp_attachments`."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from spacy.tokens import Doc, Token

from ..attachment.resolver import Answer
from . import records
from .batch import Batch


class Attachment(NamedTuple):
    preposition: Token
    object: Token
    head: Token
    probability: float
    rivals: list[tuple[Token, float]]


def store_attachments(batch: Batch, answers: Iterable[Answer]) -> None:
    for doc in batch.docs:
        records.drop(doc, records.ATTACHMENT)
    characters, owners = batch.characters[:, 0].tolist(), batch.owners.tolist()
    for (phrase, in_tree, _), heads in answers:
        shares, last = tuple([share for share, _ in heads]), (in_tree or phrase).last
        for word in {*range(phrase.first, phrase.last + 1), last}:
            here = characters[word]
            offsets = tuple([characters[head] - here for _, head in heads])
            record = characters[phrase.object] - here, offsets, shares
            batch.docs[owners[word]].user_data[records.key(records.ATTACHMENT, here)] = record


def pp_attachments(doc: Doc) -> list[Attachment]:
    """Without those that a merge has swallowed, or that reach outside a part cut from a Doc."""
    token = partial(records.token_at, doc)
    found = []
    for here in records.places_of(doc, records.ATTACHMENT):
        inside, offsets, shares = doc.user_data[records.key(records.ATTACHMENT, here)]
        word, noun, head = token(here), token(here + inside), token(here + offsets[0])
        if word is None or noun is None or head is None or word == noun:
            continue
        heads: dict[Token, float] = {}
        for offset, share in zip(offsets, shares, strict=True):
            if (rival := token(here + offset)) is not None:
                heads[rival] = heads.get(rival, 0.0) + share
        found.append(Attachment(word, noun, head, heads.pop(head), list(heads.items())))
    return found
