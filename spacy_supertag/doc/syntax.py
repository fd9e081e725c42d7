"""All of a Doc's results at once: as JSON (`Doc._.syntax`), and cut out (`Span._.as_doc`)."""

from typing import Any, TypeVar

from spacy.tokens import Doc, Span

from ..migrations.format2 import with_syntax_extension
from . import roles, storage
from .records import records_within
from .storage import Record

_VERSION = 2
_Stored = TypeVar("_Stored", Doc, dict[str, Any])


def _nested(value: Any, kind: type) -> Any:
    return kind(_nested(one, kind) for one in value) if isinstance(value, list | tuple) else value


def syntax(doc: Doc) -> dict[str, Any]:
    layers = {layer: _nested(storage.between(doc, layer), list) for layer in storage.layers(doc)}
    return {"version": _VERSION, "layers": layers}


def set_syntax(doc: Doc, data: dict[str, Any]) -> None:
    if data["version"] > _VERSION:
        raise ValueError("A newer spacy-supertag wrote this Doc. Upgrade spacy-supertag.")
    storage.clear(doc)
    for layer, records in data["layers"].items():
        for fields in records:
            storage.put(doc, layer, Record(*_nested(fields, tuple)))


def as_doc(span: Span) -> Doc:
    """`Span.as_doc(copy_user_data=True)`, without the results of the words outside the span."""
    own = records_within(span)
    # Copying takes time in line with the whole Doc, so it is done only for others' data.
    doc = span.as_doc(copy_user_data=storage.has_other_data(span.doc))
    storage.clear(doc)
    for layer, record in own:
        storage.put(doc, layer, record._replace(start=record.start - span.start_char))
    roles.carry_over(span, doc)
    return doc


def upgrade(old: _Stored) -> _Stored:
    """A Doc, or a dict of `Doc.to_json`, from any release, in today's format.

    A Doc is changed in place. Of a dict, a copy is.
    """
    if isinstance(old, dict):
        return with_syntax_extension(old)
    storage.layers(old)
    return old
