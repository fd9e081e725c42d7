"""A Doc's trees beside its text, so that their words and nodes can be had as spans."""

from collections.abc import Iterator

from spacy.tokens import Doc, Span, Token

from ..treebank.tree import Tree
from .records import StoredTree, tree_around, tree_at, words_of


class Located:
    """One sentence's tree. Its words are counted from 0, without empty categories."""

    def __init__(self, doc: Doc, stored: StoredTree) -> None:
        self.doc, self.tree = doc, Tree.from_string(stored.text)
        self._edges = [stored.start + offset for offset in stored.offsets]

    def span(self, first: int, past: int, label: str = "") -> Span | None:
        """These words, widened to whole tokens. None if the Doc was cut and lacks some.

        Where there are no words the span is empty, and stands where they would.
        """
        if first == past:
            beside = self.span(first - 1, first) if first else self.span(0, 1)
            if beside is None:
                return None
            place = beside.end if first else beside.start
            return Span(self.doc, place, place, label)
        start, end = self._edges[2 * first], self._edges[2 * past - 1]
        last = self.doc[-1]
        if start < 0 or end > last.idx + len(last):
            return None
        return self.doc.char_span(start, end, label, alignment_mode="expand")

    def words_in(self, span: Span) -> range:
        """The numbers of the tree's words that lie in a span."""
        starts = self._edges[::2]
        inside = [i for i, start in enumerate(starts) if span.start_char <= start < span.end_char]
        return range(inside[0], inside[-1] + 1) if inside else range(0)

    def word_at(self, character: int) -> int | None:
        starts = self._edges[::2]
        return starts.index(character) if character in starts else None


def located_around(token: Token) -> Located | None:
    stored = tree_around(token)
    return stored and Located(token.doc, stored)


def located_in(span: Span) -> Iterator[Located]:
    """The trees that have words in a span."""
    for place, word in enumerate(words_of(span)):
        if stored := tree_at(span.doc, word.idx) if place else tree_around(word):
            yield Located(span.doc, stored)
