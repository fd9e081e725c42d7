"""A Doc's trees beside its text, so that their words and nodes can be had as spans."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from spacy.tokens import Doc, Span, Token

from ..treebank.tree import Tree
from . import storage
from .records import TREE, StoredTree, tree_around, words_of


class Located:
    """One sentence's tree. Its words are counted from 0, without empty categories."""

    def __init__(self, doc: Doc, stored: StoredTree) -> None:
        self.doc, self.stored = doc, stored
        edges = [stored.start + offset for offset in stored.offsets]
        self.starts, self.ends = edges[::2], edges[1::2]  # each word's characters

    @cached_property
    def tree(self) -> Tree:
        return Tree.from_string(self.stored.text)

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
        start, end = self.starts[first], self.ends[past - 1]
        last = self.doc[-1]
        if start < 0 or end > last.idx + len(last):
            return None
        return self.doc.char_span(start, end, label, alignment_mode="expand")

    def words_within(self, start: int, end: int) -> tuple[int, int]:
        """The first word that starts between these characters, and the one past the last."""
        return bisect_left(self.starts, start), bisect_left(self.starts, end)

    def words_in(self, span: Span) -> range:
        return range(*self.words_within(span.start_char, span.end_char))

    def word_at(self, character: int) -> int | None:
        return self.starts.index(character) if character in self.starts else None


def located_around(token: Token) -> Located | None:
    stored = tree_around(token)
    return stored and Located(token.doc, stored)


def located_in(span: Span) -> Iterator[Located]:
    """The trees that have words in a span."""
    if words := words_of(span):
        for one in storage.between(span.doc, TREE, words[0].idx, words[-1].idx + 1):
            yield Located(span.doc, StoredTree(one.start, one.value, one.offsets))
