"""Moving a PP to another head, in a tree and in dependencies. A harmful move is not made.

This is for parses that came with a Doc. The engine decodes its own again, with votes.
"""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate

from ..treebank.flat import Trees
from ..treebank.frames import frame_of
from ..treebank.labels import PUNCTUATION_TAGS, is_verb, split_label
from ..treebank.tree import Tree
from ._from_arcs import roots_of
from ._layout import Layout

_SITES = frozenset({"NP", "VP", "ADJP", "ADVP"})
_KEPT_TAGS = frozenset({"LOC", "TMP"})  # the others say what a PP is to one particular verb
_AS_COMPLEMENT = ("PP-CLR", "PP-DIR")
_LONGEST_WHOLE = 400


class TreeMoves:
    """Moves in one tree, whose words are numbered from 0.

    A move takes time in line with the part of the tree that it is made in. For a long sentence that
    is one child of the root, as when it was parsed in pieces.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._parts = tree.children if len(tree.leaves()) > _LONGEST_WHOLE else [tree]
        self._starts = [0, *accumulate(len(part.leaves()) for part in self._parts)]

    def move(self, preposition: int, head: int, likelihoods: Mapping[str, float]) -> bool:
        """Put the PP of `preposition` under `head`, if there is such a tree.

        `likelihoods` has the head's supertags. They decide whether the PP joins a verb's frame.
        """
        number = bisect_right(self._starts, preposition) - 1
        part, start = self._parts[number], self._starts[number]
        return bool(part.children) and _move(part, preposition - start, head - start, likelihoods)


def _move(tree: Tree, preposition: int, head: int, likelihoods: Mapping[str, float]) -> bool:
    extents: dict[int, range] = {}
    layout = Layout(Trees.of([tree]), 0, extents)
    nodes = list(tree.subtrees())
    node = layout.outermost(layout.parent(layout.leaf(preposition)))
    phrase, label = nodes[node], split_label(nodes[node].label)
    if label.category != "PP" or label.unindexed != phrase.label or "PRD" in label.functions:
        return False
    if not (place := _new_place(layout, nodes, node, head, extents)):
        return False
    old, site, after = (nodes[i] for i in (layout.parent(node), *place))
    old.children[:] = [other for other in old.children if other is not phrase]
    _attach(phrase, site, after)
    if old.category == "NP" and [other.label for other in old.children] == ["NP"]:
        old.children[:] = old.children[0].children
    if site.category == "VP" and phrase.label == "PP":
        phrase.label = _likeliest_label(site, phrase, likelihoods)
    return True


def _new_place(
    layout: Layout, nodes: list[Tree], phrase: int, head: int, extents: dict[int, range]
) -> tuple[int, int] | None:
    """The phrase of `head`, and the child of it that the PP would follow."""
    old, (start, end) = layout.parent(phrase), layout.bounds(phrase)
    child, holds_phrase = layout.leaf(start - 1), False
    if old < 0 or nodes[old].category not in _SITES | {"S"} or layout.bounds(old)[0] == start:
        return None
    if not 0 <= head < start or nodes[child].category in PUNCTUATION_TAGS:
        return None
    # Climb from the word before the PP. Whatever the PP leaves must end with it.
    while (site := layout.parent(child)) >= 0:
        word, holds_phrase = layout.head(site, phrase), holds_phrase or site == old
        is_site = nodes[site].category in _SITES and head in extents.get(word, (word,))
        if is_site and not _has_modifiers_above(layout, nodes, site):
            return None if site == old else (site, child)
        if layout.bounds(site)[1] != (end if holds_phrase else start):
            return None
        child = site
    return None


def _has_modifiers_above(layout: Layout, nodes: list[Tree], site: int) -> bool:
    """Whether `site` is a noun phrase inside a larger one that only adds modifiers to it."""
    parent = layout.parent(site)
    if parent < 0 or nodes[site].category != "NP" or nodes[parent].category != "NP":
        return False
    first, *rest = layout.children(parent)
    return first == site and all(nodes[other].category in ("PP", "SBAR", "VP") for other in rest)


def _attach(phrase: Tree, site: Tree, after: Tree) -> None:
    phrase.label = "-".join(["PP", *(tag for tag in phrase.function_tags if tag in _KEPT_TAGS)])
    for child in phrase.children:
        if "LGS" in child.function_tags and site.category != "VP":
            child.label = child.label.replace("-LGS", "")
    place = next(i for i, child in enumerate(site.children) if child is after) + 1
    if site.category == "NP" and not _takes_modifiers(site.children[:place]):
        site.children[:place] = [Tree("NP", site.children[:place])]
        place = 1
    site.children.insert(place, phrase)


def _takes_modifiers(children: list[Tree]) -> bool:
    """Whether a noun phrase with these children has an inner one to carry its head."""
    return children[0].category == "NP" and all(
        child.children and child.category != "NP" for child in children[1:]
    )


def _likeliest_label(site: Tree, phrase: Tree, likelihoods: Mapping[str, float]) -> str:
    def likelihood(label: str) -> float:
        phrase.label = label
        verbs = (i for i, child in enumerate(site.children) if is_verb(child.label))
        return sum(
            likelihoods.get(f"{site.children[i].label}.{frame_of(site, i)}", 0) for i in verbs
        )

    return max(("PP", *_AS_COMPLEMENT), key=likelihood)


class ArcMoves:
    """Moves among `heads`, where a root is its own. One takes time in line with its length."""

    def __init__(self, heads: list[int]) -> None:
        self.heads = heads
        self._children: list[set[int]] = [set() for _ in heads]
        for word, head in enumerate(heads):
            self._children[head].add(word)
        self._roots = roots_of(heads)

    def _crossings(self, word: int, head: int) -> int:
        left, right = sorted((word, head))
        return sum(
            not left <= other <= right
            for between in range(left + 1, right)
            for other in (self.heads[between], *self._children[between])
        )

    def _governs(self, word: int, other: int) -> bool:
        """It climbs from both, so that it stops where they meet."""
        climbers, seen = [word, other], {word: 0, other: 1}
        for step in range(2 * len(self.heads)):
            climbers[step % 2] = above = self.heads[climbers[step % 2]]
            if seen.setdefault(above, step % 2) != step % 2:
                return above == word
        return True  # the heads were set in a circle

    def move(self, word: int, head: int) -> bool:
        """Let `word` depend on `head`, unless that would close a cycle or add a crossing."""
        old = self.heads[word]
        if head == word or self._roots[head] != self._roots[word] or self._governs(word, head):
            return False
        if self._crossings(word, head) > self._crossings(word, old):
            return False
        self.heads[word] = head
        self._children[old].remove(word)
        self._children[head].add(word)
        return True
