"""`Doc._.pp_attachments`."""

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from spacy.tokens import Doc, Token

from ..engine import Attachments
from . import records, storage
from .batch import Batch


class Attachment(NamedTuple):
    preposition: Token
    object: Token
    head: Token
    probability: float
    rivals: list[tuple[Token, float]]


def store_attachments(batch: Batch, found: Attachments) -> None:
    values = list[Any]([None]) * len(batch)
    if len(found.prepositions):
        starts = batch.starts
        heads = tuple(map(starts.__getitem__, found.heads.tolist()))
        shares, bounds = tuple(found.probabilities.tolist()), pairwise(found.offsets.tolist())
        rows = zip(found.prepositions.tolist(), found.objects.tolist(), bounds, strict=True)
        for word, inside, (first, past) in rows:
            here = starts[word]
            distances = tuple([head - here for head in heads[first:past]])
            values[word] = starts[inside] - here, distances, shares[first:past]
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
