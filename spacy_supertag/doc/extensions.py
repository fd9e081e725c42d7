"""Registers `Span._.tree`, `Token._.supertag` and the rest."""

import sys
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from spacy.tokens import Doc, Span, Token

from . import attachments, constituents, derivations, predicates, records, search, tags

_SPAN_GETTERS: dict[str, Callable[[Span], Any]] = {
    "labels": constituents.labels,
    "parse_string": constituents.parse_string,
    "parent": constituents.parent,
    "children": constituents.children,
    "constituents": constituents.constituents,
}
_ALSO_ON_TOKENS = ("labels", "parse_string", "parent")


class _SharedGetter:
    """Answers for what we parsed, and leaves the rest to whoever had the name before."""

    def __init__(self, name: str, previous: Callable[[Any], Any] | None) -> None:
        self.name = name
        self.previous = previous

    def __call__(self, item: Span | Token) -> Any:
        span = item.doc[item.i : item.i + 1] if isinstance(item, Token) else item
        if self.previous is not None and not _is_ours(span):
            return self.previous(item)
        return _SPAN_GETTERS[self.name](span)


def _is_ours(span: Span) -> bool:
    return constituents.has_tree(span) or bool(records.tree_starts(span.doc))


def register_own() -> None:
    Token.set_extension("supertag", getter=tags.supertag, setter=tags.set_supertag, force=True)
    Token.set_extension("frame", getter=tags.frame, force=True)
    Token.set_extension("supertags", getter=tags.supertags, force=True)
    Span.set_extension("tree", getter=constituents.tree, setter=records.store_tree, force=True)
    Token.set_extension("complements", getter=search.complements, force=True)
    for owner in (Doc, Span):
        owner.set_extension("find", method=search.find, force=True)
        owner.set_extension("predicates", getter=predicates.predicates, force=True)
    Token.set_extension("elementary_tree", getter=derivations.elementary_tree, force=True)
    Span.set_extension("derivation", getter=derivations.derivation, force=True)
    Doc.set_extension("pp_attachments", getter=attachments.pp_attachments, force=True)


def register_shared() -> None:
    """Register the names that benepar uses too."""
    for owner, names in ((Span, tuple(_SPAN_GETTERS)), (Token, _ALSO_ON_TOKENS)):
        for name in names:
            previous = owner.get_extension(name)[2] if owner.has_extension(name) else None
            if not isinstance(previous, _SharedGetter):
                owner.set_extension(name, getter=_SharedGetter(name, previous), force=True)


def register_on_import() -> None:
    # spaCy imports this package whenever it is installed, and benepar fails to import once its
    # names are taken. So where that may still happen, they wait until a parser is made.
    register_own()
    if "benepar" in sys.modules or find_spec("benepar") is None:
        register_shared()
