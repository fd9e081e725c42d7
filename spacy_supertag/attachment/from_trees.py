"""Prepositional phrases in Penn-style trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..treebank.flat import Trees
from ..treebank.tree import Tree
from ..util.arrays import Floats, Ints
from ._layout import Layout
from .readings import Reading


@dataclass
class TreeReading(Reading):
    # The words of the flat noun phrase around each nominal head.
    extents: dict[int, range] = field(default_factory=dict)
    # For the first word of each tree, the word that holds each leaf. Tokens may have been merged.
    leaves: dict[int, Sequence[int]] = field(default_factory=dict)


def add_trees(
    reading: TreeReading,
    trees: Trees,
    first: int,
    left_lengths: Ints | None = None,
    left_odds: Floats | None = None,
) -> Layout:
    """The arguments are those of `Layout`."""
    layout = Layout(trees, first, reading.extents, left_lengths, left_odds)
    layout.add_roles(reading.verbs, reading.particles, reading.subjects)
    reading.phrases += layout.phrases()
    return layout


def add_tree(reading: TreeReading, tree: Tree, first: int) -> None:
    add_trees(reading, Trees.of([tree]), first)
