"""Registers `Span._.tree`, `Token._.supertag` and the rest. A name that is taken is left alone."""

import sys
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from . import (
    attachments,
    complexity,
    confidence,
    constituents,
    derivations,
    from_trees,
    head_words,
    predicates,
    records,
    roles,
    search,
    sentence_view,
    syntax,
    tags,
)


class Extension(NamedTuple):
    owner: Any  # Doc, Span or Token
    name: str
    getter: Callable[..., Any] | None = None
    setter: Callable[..., Any] | None = None
    method: Callable[..., Any] | None = None


EXTENSIONS = [
    Extension(Token, "supertag", tags.supertag, tags.set_supertag),
    Extension(Token, "frame", tags.frame),
    Extension(Token, "supertags", tags.supertags),
    Extension(Token, "complements", search.complements),
    Extension(Token, "elementary_tree", derivations.elementary_tree),
    Extension(Token, "sense", roles.sense),
    Extension(Token, "roles", sentence_view.linked_roles),
    Extension(Span, "tree", constituents.tree, from_trees.assign_tree),
    Extension(Span, "derivation", derivations.derivation),
    Extension(Span, "find", method=search.find),
    Extension(Span, "predicates", predicates.predicates),
    Extension(Span, "search", method=search.search),
    Extension(Span, "complexity", complexity.complexity),
    Extension(Span, "head_word", head_words.head_word),
    Extension(Span, "confidence", confidence.confidence),
    Extension(Span, "as_doc", method=syntax.as_doc),
    Extension(Doc, "syntax", syntax.syntax, syntax.set_syntax),
    Extension(Doc, "complexity", complexity.complexity),
    Extension(Doc, "search", method=search.search),
    Extension(Doc, "find", method=search.find),
    Extension(Doc, "predicates", predicates.predicates),
    Extension(Doc, "pp_attachments", attachments.pp_attachments),
]

# These have benepar's names. Where both are imported, each answers for the Docs that it parsed.
_SPAN_GETTERS: dict[str, Callable[[Span], Any]] = {
    "labels": constituents.labels,
    "parse_string": constituents.parse_string,
    "parent": constituents.parent,
    "children": constituents.children,
    "constituents": constituents.constituents,
}
_ALSO_ON_TOKENS = ("labels", "parse_string", "parent")


class _SharedGetter:
    def __init__(self, name: str, benepars: Callable[[Any], Any] | None) -> None:
        self.name = name
        self.benepars = benepars

    def __call__(self, item: Span | Token) -> Any:
        span = item.doc[item.i : item.i + 1] if isinstance(item, Token) else item
        if self.benepars is not None and not records.has_trees(span.doc):
            return self.benepars(item)
        return _SPAN_GETTERS[self.name](span)


def _package_of(owner: Any, name: str) -> str | None:
    """Who registered an extension: "" if that cannot be told, and None if no one has."""
    if not owner.has_extension(name):
        return None
    _, method, getter, _ = owner.get_extension(name)
    return (getattr(getter or method, "__module__", None) or "").partition(".")[0]


def _shared_with_benepar() -> list[Extension]:
    found = []
    for owner, names in ((Span, tuple(_SPAN_GETTERS)), (Token, _ALSO_ON_TOKENS)):
        for name in names:
            theirs = owner.get_extension(name)[2] if _package_of(owner, name) == "benepar" else None
            found.append(Extension(owner, name, _SharedGetter(name, theirs)))
    return found


def _register(extensions: list[Extension]) -> None:
    taken = []
    for owner, name, getter, setter, method in extensions:
        package = _package_of(owner, name)
        if package is None or (isinstance(getter, _SharedGetter) and getter.benepars):
            owner.set_extension(name, getter=getter, setter=setter, method=method, force=True)
        elif package != "spacy_supertag":
            taken.append((owner.__name__, name))
    if taken:
        owner, name = taken[0]
        warnings.warn(
            f"Other code has already registered {', '.join(f'{o}._.{n}' for o, n in taken)}. "
            "spacy-supertag leaves that as it is, so its own results cannot be read there. To read "
            f"them, rename the other extension, or call {owner}.remove_extension({name!r}) first.",
            stacklevel=1,
        )


def register() -> None:
    """What a pipe does when it is made."""
    _register(EXTENSIONS + _shared_with_benepar())


def register_on_import() -> None:
    # benepar fails to import once its names are taken. Where that may still happen, they wait.
    may_follow = "benepar" not in sys.modules and find_spec("benepar") is not None
    _register(EXTENSIONS + ([] if may_follow else _shared_with_benepar()))
