"""Teaches the methods of `Doc` and `Span` that have no hook to carry our results.

- `Span.as_doc` copies the values of all the Doc's tokens, not only the span's.
- `Doc.to_json` writes only the extensions that it is told of by name, and no tree is JSON.
- `Doc.noun_chunks` follows the vocabulary, whose English rules miss every object in a UD tree.

Each wrapper calls spaCy's own method, and changes nothing for a Doc without such results. Nothing
wrong comes of their absence, for `storage` passes over the records of words that are not there.
"""

import ctypes
import gc
import platform
from collections.abc import Iterator, Sequence
from functools import cache, wraps
from typing import Any

from spacy.tokens import Doc, Span, Token

from . import storage
from .noun_chunks import noun_chunks, takes_over
from .records import records_within
from .storage import Record

JSON_KEY = "spacy_supertag"
_JSON_VERSION = 2

_spacy_as_doc, _spacy_from_docs = Span.as_doc, Doc.from_docs
_spacy_to_json, _spacy_from_json = Doc.to_json, Doc.from_json
_spacy_noun_chunks = vars(Doc)["noun_chunks"]


@wraps(_spacy_as_doc)
def _as_doc(self: Span, *, copy_user_data: bool = False, **options: Any) -> Doc:
    own = records_within(self) if copy_user_data else []
    has_others = copy_user_data and len(self.doc.user_data) > storage.count(self.doc)
    doc = _spacy_as_doc(self, copy_user_data=has_others, **options)
    if copy_user_data:
        storage.drop(doc)
        for layer, record in own:
            storage.put(doc, layer, record._replace(start=record.start - self.start_char))
    return doc


@wraps(_spacy_from_docs)
def _from_docs(docs: Sequence[Doc], *arguments: Any, **options: Any) -> Doc:
    for doc in docs or ():
        storage.migrate(doc)  # in format 1, a slice's strays would pass for its neighbours' results
    return _spacy_from_docs(docs, *arguments, **options)  # type: ignore[arg-type]


def _nested(value: Any, kind: type) -> Any:
    return kind(_nested(one, kind) for one in value) if isinstance(value, list | tuple) else value


def package_of(owner: Any, name: str) -> str | None:
    """Who registered an extension: "" if that cannot be told, and None if no one has."""
    if not owner.has_extension(name):
        return None
    _, method, getter, _ = owner.get_extension(name)
    return (getattr(getter or method, "__module__", None) or "").partition(".")[0]


@wraps(_spacy_to_json)
def _to_json(self: Doc, underscore: list[str] | None = None) -> dict[str, Any]:
    # Ours are written whether or not they are asked for.
    others = [
        name
        for name in underscore or ()
        if {package_of(owner, name) for owner in (Doc, Span, Token)} - {None} != {"spacy_supertag"}
    ]
    data = _spacy_to_json(self, others)
    if self.user_data and (layers := storage.layers(self)):
        found = {layer: _nested(storage.between(self, layer), list) for layer in layers}
        data[JSON_KEY] = {"version": _JSON_VERSION, "layers": found}
    return data


@wraps(_spacy_from_json)
def _from_json(self: Doc, doc_json: dict[str, Any], **options: Any) -> Doc:
    _spacy_from_json(self, doc_json, **options)
    if ours := doc_json.get(JSON_KEY):
        if ours["version"] > _JSON_VERSION:
            raise ValueError("A newer spacy-supertag wrote this Doc. Upgrade spacy-supertag.")
        for layer, found in ours["layers"].items():
            for fields in found:
                storage.put(self, layer, Record(*_nested(fields, tuple)))
    return self


def _noun_chunks(self: Doc) -> Iterator[Span]:
    if not takes_over(self):
        return _spacy_noun_chunks.__get__(self)
    return iter([Span(self, start, end, label) for start, end, label in noun_chunks(self)])


@cache
def install() -> None:
    if platform.python_implementation() != "CPython":
        return
    wrappers: dict[type, dict[str, Any]] = {
        Span: {"as_doc": _as_doc},
        Doc: {
            "from_docs": staticmethod(_from_docs),
            "to_json": _to_json,
            "from_json": _from_json,
            "noun_chunks": property(_noun_chunks, doc=_spacy_noun_chunks.__doc__),
        },
    }
    for owner, own in wrappers.items():
        # A compiled class refuses `setattr`. This is how the C API adds to one.
        gc.get_referents(vars(owner))[0].update(own)
        ctypes.pythonapi.PyType_Modified(ctypes.py_object(owner))
