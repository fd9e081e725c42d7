"""`Span._.head_word`."""

from spacy.tokens import Span, Token

from ..semantics.head_words import head_word as head_leaf
from . import constituents
from .located import located_in


def head_word(span: Span) -> Token | None:
    """From the tree, so it is the same with and without dependencies. None without words."""
    tree = constituents.tree(span)
    if tree is None:
        if span.text.strip() and span.doc.has_annotation("DEP"):
            return span.root
        constituents.labels(span)  # says what is missing
        return None
    located, head = next(located_in(span)), head_leaf(tree)
    if head is None:  # its labels are not Penn's
        return span.root if span.doc.has_annotation("DEP") else None
    place = next(i for i, leaf in enumerate(tree.leaves()) if leaf is head)
    number = located.words_in(span).start + place
    word = located.span(number, number + 1)
    return None if word is None else word[0]
