"""Prepositional phrases in Penn-style trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..treebank.flat import Trees
from ..treebank.tree import Tree
from ._layout import Layout
from .readings import Phrase, Reading, Rivals, no_rivals


@dataclass
class TreeReading(Reading):
    # The words of the flat noun phrase around each nominal head.
    extents: dict[int, range] = field(default_factory=dict)
    # For the first word of each tree, the word that holds each leaf. Tokens may have been merged.
    leaves: dict[int, Sequence[int]] = field(default_factory=dict)


def add_trees(reading: TreeReading, trees: Trees, first: int, edges: Rivals = no_rivals) -> Layout:
    """`edges` has, for a preposition, where the phrase before it may start."""
    layout = Layout(trees, first, reading.extents)
    layout.add_roles(reading.verbs, reading.particles, reading.subjects)
    reading.phrases += map(Phrase._make, layout.phrases(edges))
    return layout


def add_tree(reading: TreeReading, tree: Tree, first: int, edges: Rivals = no_rivals) -> None:
    add_trees(reading, Trees.of([tree]), first, edges)
