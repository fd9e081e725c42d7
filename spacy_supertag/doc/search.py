"""`Span._.find` and `Token._.complements`: parts of the stored trees, as labelled spans."""

from collections.abc import Iterator

from spacy.tokens import Doc, Span, Token

from ..treebank.gaps import Gaps
from ..treebank.labels import is_verb, split_label
from ..treebank.tree import Tree, word_spans
from .records import StoredTree, tree_around, tree_at, words_of
from .tags import anchor


class _Located:
    def __init__(self, doc: Doc, stored: StoredTree) -> None:
        self.doc, self.tree = doc, Tree.from_string(stored.text)
        edges = [stored.start + offset for offset in stored.offsets]
        self.extents = {
            id(node): (edges[2 * first], edges[2 * past - 1])
            for node, first, past in word_spans(self.tree)
            if past > first
        }

    def span(self, node: Tree | None, label: str) -> Span | None:
        """Widened to whole tokens, which matters once some are merged."""
        extent = self.extents.get(id(node))
        if extent is None or extent[0] < 0:
            return None
        label = split_label(label).unindexed
        return self.doc.char_span(*extent, label, alignment_mode="expand")


def _trees_in(span: Span) -> Iterator[StoredTree]:
    for place, word in enumerate(words_of(span)):
        if stored := tree_at(span.doc, word.idx) if place else tree_around(word):
            yield stored


def find(span: Span | Doc, category: str | None = None, function: str | None = None) -> list[Span]:
    span, found = span[:], []
    for stored in _trees_in(span):
        located = _Located(span.doc, stored)
        for node in located.tree.find(category, function):
            part = located.span(node, node.label)
            if part is not None and span.start <= part.start and part.end <= span.end:
                found.append(part)
    return found


def complements(token: Token) -> list[Span]:
    if (stored := tree_around(token)) is None:
        return []
    located, start = _Located(token.doc, stored), anchor(token)
    verb = next((n for n in located.tree.leaves() if located.extents[id(n)][0] == start), None)
    if verb is None or not is_verb(verb.label):
        return []
    gaps = Gaps(located.tree)
    spans = (located.span(gaps.filler(node), node.label) for node in gaps.complements(verb))
    return [span for span in spans if span is not None]
