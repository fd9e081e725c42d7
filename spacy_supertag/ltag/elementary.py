"""Elementary trees. One is known by its text, such as `(VP (VP *) (PP (IN ◊) (NP ↓)))`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..treebank._brackets import scan_regular
from ..treebank.labels import EMPTY_TAG
from ..treebank.spelling import hash_text
from ..treebank.tree import MAX_DEPTH, Tree

ANCHOR, SLOT, FOOT = "◊", "↓", "*"
RIGHT, LEFT = 0, 1


class Site(NamedTuple):
    """A gap on one side of a node of the spine: first for adjunction, then for a substitution."""

    level: int  # 1 is the anchor's parent
    side: int
    adjoins: bool
    slot: str  # the category that must come next, if any


class Elementary(NamedTuple):
    spine: tuple[str, ...]  # from the anchor's tag up, without the root of an auxiliary tree
    sites: tuple[Site, ...]  # in the order in which they are filled
    foot: str  # the category at which it adjoins, or "" for an initial tree
    side: int  # of the foot, on which its words stand

    @property
    def tag(self) -> str:
        return self.spine[0]

    def label(self, level: int) -> str:
        return self.spine[level] if level < len(self.spine) else self.foot


@lru_cache(maxsize=65536)
def elementary(text: str) -> Elementary:
    read = scan_regular(text, 0, Tree, str, MAX_DEPTH, EMPTY_TAG)
    node = read[0] if read and read[1] == len(text) else None
    path: list[tuple[str, list[Tree], list[Tree]]] = []
    while node is not None and node.children:
        children = node.children
        inner = [i for i, child in enumerate(children) if child.word not in (SLOT, FOOT)]
        path.append((node.label, children[inner[0] + 1 :], children[: inner[0]][::-1]))
        node = children[inner[0]]
    if node is None or node.word != ANCHOR:
        raise ValueError(f"{text[:60]!r} is no elementary tree.")
    spine, sites, foot, own_side = [node.label], list[Site](), "", RIGHT
    for level, (label, *sides) in enumerate(reversed(path), 1):
        feet = [side for side in (RIGHT, LEFT) if any(leaf.word == FOOT for leaf in sides[side])]
        if feet:
            foot, own_side = label, 1 - feet[0]
        else:
            spine.append(label)
        for side, leaves in enumerate(sides):
            slots = [leaf.label for leaf in leaves if leaf.word == SLOT]
            sites += [Site(level, side, not feet, slot) for slot in slots + [""] * (not feet)]
    return Elementary(tuple(spine), tuple(sites), foot, own_side)


def _number(*parts: object) -> int:
    return hash_text(" ".join(map(str, parts))) or 1


@lru_cache(maxsize=65536)
def encoded(text: str) -> bytes:
    """The rows that `_attachments` reads: one for the tree, and one for each site."""
    tree = elementary(text)
    # Trees that differ only in the inflection of the anchor share their statistics.
    shape = text.replace(f"({tree.tag} {ANCHOR})", f"({tree.tag[:2]} {ANCHOR})")
    key = _number(tree.foot, tree.side) if tree.foot else _number(tree.spine[-1])
    mark = _number(tree.spine[-1], any(not site.adjoins for site in tree.sites))
    rows = [(_number(shape), _number(tree.tag), key, mark, 2 * len(tree.sites) + bool(tree.foot))]
    for number, (level, side, adjoins, slot) in enumerate(tree.sites):
        label, below = tree.label(level), tree.spine[level - 1][: 2 if level == 1 else None]
        is_first = number == 0 or tree.sites[number - 1][:2] != (level, side)
        kind = _number(label, below, side, slot, is_first)
        keys = _number(label, side) * adjoins, _number(slot) * bool(slot)
        rows.append((_number(shape, number), kind, *keys, side))
    return np.array(rows, np.uint32).tobytes()
