"""Prepositional phrases in Penn-style trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..treebank.labels import PUNCTUATION_TAGS
from ..treebank.tree import Tree
from ._layout import Layout
from .readings import NO_WORD, PREPOSITION_TAGS, Phrase, Reading, Rivals

_NO_OBJECT = PUNCTUATION_TAGS | {"PP", "WHPP", "PRN", "CC", "CONJP", "HYPH", "-LRB-", "-RRB-"}


@dataclass
class TreeReading(Reading):
    # The words of the flat noun phrase around each nominal head.
    extents: dict[int, range] = field(default_factory=dict)
    # For the first word of each tree, the word that holds each leaf. Tokens may have been merged.
    leaves: dict[int, Sequence[int]] = field(default_factory=dict)


def add_tree(reading: TreeReading, tree: Tree, first: int, edges: Rivals) -> None:
    """`edges` has, for a preposition, where the phrase before it may start."""
    layout = Layout(tree, first, reading.extents)
    layout.add_roles(reading.verbs, reading.particles, reading.subjects)
    reading.phrases += filter(None, [_phrase(layout, node, edges) for node in layout.phrases()])


def _parts(layout: Layout, node: int) -> tuple[int, int, int] | None:
    """The first and last preposition of a PP, and the head of its object."""
    first = last = NO_WORD
    for child in layout.children(node):
        category = layout.categories[child]
        if category in PREPOSITION_TAGS:
            last = layout.bounds(child)[0]
            first = last if first == NO_WORD else first
        elif first != NO_WORD:
            return None if category in _NO_OBJECT else (first, last, layout.head(child))
    return None


def _phrase(layout: Layout, node: int, edges: Rivals) -> Phrase | None:
    if not (parts := _parts(layout, node)):
        return None
    (first, last, inside), outer = parts, layout.outermost(node)
    start, parent = layout.bounds(outer)[0], layout.parent(outer)
    if start == first - 1 and layout.categories[layout.leaf(start)] == "IN":
        first = start
    head = NO_WORD if parent < 0 else layout.head(parent, outer)
    rivals: dict[int, float] = {}
    if start == first > head != NO_WORD:
        for edge, score in edges(first).items():
            rivals.setdefault(layout.head_from(edge, first), score)
        rivals.pop(NO_WORD, None)
    head = first if head == NO_WORD else head
    return Phrase(first, last, inside, head, layout.site_before(start), rivals)
