"""`search`, `find` and `complements`: parts of the stored trees, as labelled spans."""

import warnings

from spacy.tokens import Doc, Span, Token

from ..query.tregex.pattern import Each, Match, compiled
from ..treebank.gaps import Gaps
from ..treebank.labels import is_verb, split_label
from ..treebank.tree import labelled, plain, rooted, warn_of_pattern, word_spans
from .located import located_around, located_in
from .required import require_trees
from .tags import anchor


def search(
    where: Span | Doc, pattern: str, *, full: bool = False, each: Each = "names"
) -> list[Match]:
    """The matches whose node lies in `where`. The pattern sees the whole sentence around it."""
    span, query, found = where[:], compiled(pattern, each), list[Match]()
    require_trees(span)
    if not full and (wanted := query.needs_full_tree()):
        warnings.warn(
            f"The pattern asks for {wanted}, but the plain tree has no function tags or empty "
            "categories. Use search(pattern, full=True).",
            stacklevel=2,
        )
    for located in located_in(span):
        tree = rooted(located.tree) if full else plain(located.tree)
        matches = query.search(tree, located.span) if tree else []
        found += (match for match in matches if _is_within(match.span, span))
    return found


def find(span: Span | Doc, category: str | None = None, function: str | None = None) -> list[Span]:
    span, found = span[:], []
    require_trees(span)
    for located in located_in(span):
        wanted = set(map(id, labelled(located.tree, category, function)))
        for node, first, past in word_spans(located.tree):
            if id(node) in wanted and past > first:
                part = located.span(first, past, split_label(node.label).unindexed)
                found += [part] if part is not None and _is_within(part, span) else []
    if not found:
        warn_of_pattern(category, function)
    return found


def complements(token: Token) -> list[Span]:
    require_trees(token.doc[token.i : token.i + 1])
    located = located_around(token)
    number = None if located is None else located.word_at(anchor(token))
    if located is None or number is None:
        return []
    leaves, gaps, found = located.tree.leaves(), Gaps(located.tree), []
    numbers = {id(leaf): i for i, leaf in enumerate(leaves)}
    for node in gaps.complements(leaves[number]) if is_verb(leaves[number].label) else ():
        if filler := gaps.filler(node):
            words = [numbers[id(leaf)] for leaf in filler.leaves()]
            found.append(located.span(words[0], words[-1] + 1, split_label(node.label).unindexed))
    return [span for span in found if span is not None]


def _is_within(part: Span | None, span: Span) -> bool:
    return part is not None and span.start <= part.start and part.end <= span.end
