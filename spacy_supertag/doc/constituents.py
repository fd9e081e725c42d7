"""A stored tree seen through spans.

Constituents are located by character, so tokens may be merged later. One that then begins or ends
inside a token is passed over.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from spacy.tokens import Span

from ..errors import NonConstituentError
from ..treebank.tree import Tree, bare, word_spans
from .records import StoredTree, tree_around


class _Constituent(NamedTuple):
    node: Tree  # the outermost one over its words
    labels: tuple[str, ...]


@lru_cache(maxsize=16)
def _index(stored: StoredTree) -> dict[int, dict[int, _Constituent]]:
    """Constituents by first character, then by end, longest first."""
    index: dict[int, dict[int, _Constituent]] = {}
    for node, first, past in word_spans(Tree.from_string(stored.text)):
        if past > first:
            ends = index.setdefault(stored.start + stored.offsets[2 * first], {})
            end = stored.start + stored.offsets[2 * past - 1]
            outermost, labels = ends.get(end, (node, ()))
            ends[end] = _Constituent(
                outermost, (*labels, node.category) if node.children else labels
            )
    return index


def _trimmed(span: Span) -> Span:
    doc, start, end = span.doc, span.start, span.end
    while start < end and doc[start].is_space:
        start += 1
    while start < end and doc[end - 1].is_space:
        end -= 1
    return span if end - start == len(span) else doc[start:end]


def has_tree(span: Span) -> bool:
    words = _trimmed(span)
    return len(words) > 0 and tree_around(words[0]) is not None


class _Place:
    """Where a span with at least one word stands in its tree."""

    def __init__(self, span: Span, stored: StoredTree | None) -> None:
        """`span` is trimmed, and `stored` is around its first word."""
        self.span = span
        if stored is None:
            raise NonConstituentError(
                f"{span.text[:60]!r} has not been parsed. Add the parser to the pipeline with "
                "nlp.add_pipe('pcfg_parser'), or load the Doc with its user data."
            )
        self.stored = stored
        self.start, self.end = self.span.start_char, self.span.end_char
        self.is_root = self.start == stored.start and self.end == stored.end
        if not self.is_root and len(self.span) > 1 and self.constituent is None:
            raise NonConstituentError(f"{span.text[:60]!r} is not a constituent.")

    @property
    def constituent(self) -> _Constituent | None:
        """None for a merged token that is no constituent."""
        return _index(self.stored).get(self.start, {}).get(self.end)

    def nodes(self) -> list[Tree]:
        """The span's subtree. For a merged token that has none, its tagged words."""
        if self.is_root:
            return [Tree.from_string(self.stored.text)]
        if self.constituent:
            return [Tree.from_string(str(self.constituent.node))]
        offsets = self.stored.offsets
        return [
            leaf
            for i, leaf in enumerate(Tree.from_string(self.stored.text).leaves())
            if offsets[2 * i] < self.end - self.stored.start
            and offsets[2 * i + 1] > self.start - self.stored.start
        ]


def _place(span: Span) -> _Place | None:
    words = _trimmed(span)
    return _Place(words, tree_around(words[0])) if len(words) else None


def tree(span: Span) -> Tree | None:
    words = _trimmed(span)
    if not (stored := len(words) and tree_around(words[0])):
        return None
    nodes = _Place(words, stored).nodes()
    return nodes[0] if len(nodes) == 1 else Tree("X", nodes)


def labels(span: Span) -> tuple[str, ...]:
    place = _place(span)
    return place.constituent.labels if place and place.constituent else ()


def parse_string(span: Span) -> str:
    place = _place(span)
    return " ".join(str(bare(node)) for node in place.nodes()) if place else ""


def _children(span: Span, stored: StoredTree) -> list[Span]:
    doc, index, found = span.doc, _index(stored), []
    i = span.start
    while i < span.end and len(span) > 1:
        child = doc[i : i + 1]
        for end in index.get(child.start_char, ()):
            larger = doc.char_span(child.start_char, end)
            if larger is not None and larger.end <= span.end and len(larger) < len(span):
                child = larger
                break
        if len(child) > 1 or not child[0].is_space:
            found.append(child)
        i = child.end
    return found


def children(span: Span) -> Iterator[Span]:
    place = _place(span)
    return iter(_children(place.span, place.stored) if place else ())


def constituents(span: Span) -> Iterator[Span]:
    place = _place(span)
    if place is None:
        return iter(())
    found, stack = [span], _children(place.span, place.stored)[::-1]
    while stack:
        found.append(stack.pop())
        stack += _children(found[-1], place.stored)[::-1]
    return iter(found)


def parent(span: Span) -> Span | None:
    place = _place(span)
    if place is None or place.is_root:
        return None
    doc = span.doc
    around = [
        (end - start, start, end)
        for start, ends in _index(place.stored).items()
        if start <= place.start
        for end in ends
        if end >= place.end and end - start > place.end - place.start
    ]
    for _, start, end in sorted(around):
        if (found := doc.char_span(start, end)) is not None:
            is_root = (start, end) == (place.stored.start, place.stored.end)
            # The root is the sentence, with any space tokens at its edges.
            if is_root and doc.has_annotation("SENT_START") and _trimmed(found[0].sent) == found:
                return found[0].sent
            return found
    return None
