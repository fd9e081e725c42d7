"""From a tree to the rules of the grammar. `restoring.py` is the way back.

A phrase is binarised outwards from its head: right siblings first, then left ones. Each part of a
verb phrase remembers the complements outside it, so the part that holds the verb knows the whole
frame, and only a verb with that frame fits there.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TypeAlias

from . import features
from .frames import FRAMED_PHRASES, complement_code, framed_tags
from .heads import find_head
from .labels import EMPTY_TAG, ROOT, is_verb, split_label, split_trace
from .spelling import fold, plain
from .symbols import (
    EMPTY,
    FILLER,
    GAP,
    HOLDS_FILLER,
    PART,
    PHRASE,
    START,
    WORD,
    Derivation,
    Rule,
    Symbol,
)
from .tree import Tree, bottom_up

# These traces find their antecedent by position, not through features. In a symbol, the index 0
# says that there is one to find.
ANAPHORS = frozenset({"*", "*PRO*"})

# For each indexed node, by its place in `Tree.subtrees`: its label, or its word if it is a trace.
Indices: TypeAlias = dict[int, str]


@dataclass(eq=False, slots=True)
class _Node:
    symbol: Symbol
    children: tuple["_Node", ...] = ()
    parent: "_Node | None" = None
    links: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        for child in self.children:
            child.parent = self

    def ancestry(self) -> list["_Node"]:
        path = [self]
        while path[-1].parent is not None:
            path.append(path[-1].parent)
        return path

    def linked_symbol(self) -> Symbol:
        if not self.links:
            return self.symbol
        return self.symbol._replace(features=(*self.symbol.features, *sorted(self.links)))


def annotate(tree: Tree) -> Derivation:
    """The rules of a tree that has at least one word."""
    root = Tree(ROOT, tree.children if tree.label == ROOT and tree.children else [tree])
    nodes = _binarise(root)
    _link_gaps(root, nodes)
    derivation, stack = [], [nodes[id(root)]]
    while stack:
        node = stack.pop()
        children = tuple([child.linked_symbol() for child in node.children])
        derivation.append(Rule(node.linked_symbol(), children))
        stack += [child for child in reversed(node.children) if child.symbol.kind != EMPTY]
    return derivation


def indices_of(tree: Tree) -> Indices:
    """The index numbers, which are arbitrary and so no part of any symbol."""
    indices = {}
    for place, node in enumerate(tree.subtrees()):
        if node.label == EMPTY_TAG and node.word and split_trace(node.word)[1] is not None:
            indices[place] = node.word
        elif split_label(node.label).unindexed != node.label:
            indices[place] = node.label
    return indices


def _binarise(root: Tree) -> dict[int, _Node]:
    """The node for each subtree that has words, and for each largest one that has none."""
    parents = {id(child): node for node in root.subtrees() for child in node.children}
    tags = framed_tags(root)
    nodes: dict[int, _Node] = {}
    with_verb: set[int] = set()
    for tree in bottom_up(root):
        if tree.word is not None and tree.label != EMPTY_TAG:
            marks = features.function_word(tree.category, fold(plain(tree.word)))
            marks += features.tag_features(tree, parents[id(tree)])
            nodes[id(tree)] = _Node(Symbol(WORD, tags.pop(), marks))
            if is_verb(tree.label):
                with_verb.add(id(tree))
            continue
        spoken = [i for i, child in enumerate(tree.children) if id(child) in nodes]
        if not spoken:
            continue
        for child in tree.children:
            if id(child) not in nodes:
                nodes[id(child)] = _Node(_empty_symbol(child))
            elif id(child) in with_verb:
                with_verb.add(id(tree))
        head = find_head(tree, spoken)
        inner = features.inner_features(tree, tree.children[head], id(tree) in with_verb)
        symbol = START
        if tree is not root:
            outer = features.outer_features(tree, parents[id(tree)])
            symbol = Symbol(PHRASE, split_label(tree.label).unindexed, inner + outer)
        nodes[id(tree)] = _binarise_phrase(tree, head, symbol, inner, nodes)
    return nodes


def _binarise_phrase(
    phrase: Tree, head: int, symbol: Symbol, inner: tuple[str, ...], nodes: dict[int, _Node]
) -> _Node:
    children = phrase.children
    node = nodes[id(children[head])]
    order = [*range(head + 1, len(children)), *range(head - 1, -1, -1)]
    if not order:
        return _Node(symbol, (node,))
    codes: list[str] = []
    if phrase.category in FRAMED_PHRASES and is_verb(children[head].label):
        codes = [
            " ".join((complement_code(child) or "", *features.selected_preposition(child)))
            for child in children[head + 1 :]
        ]
    for step, position in enumerate(order, 1):
        parent = symbol
        if step < len(order):
            outside = order[step]
            state = (
                *inner,
                "left" if outside < head else "right",
                *features.sibling_feature(phrase, children[outside]),
                *(f"then {code}" for code in codes[step:] if code),
            )
            parent = Symbol(PART, phrase.category, state)
        sibling = nodes[id(children[position])]
        node = _Node(parent, (node, sibling) if position > head else (sibling, node))
    return node


def _empty_symbol(tree: Tree) -> Symbol:
    copy = Tree.from_string(str(tree))
    for node in copy.subtrees():
        node.label = split_label(node.label).unindexed
        if node.word is not None:
            kind, index = split_trace(node.word)
            node.word = f"{kind}-0" if kind in ANAPHORS and index is not None else kind
    return Symbol(EMPTY, str(copy))


def _link_gaps(root: Tree, nodes: dict[int, _Node]) -> None:
    """Mark the path from each gap to its filler."""
    fillers: dict[int, _Node] = {}
    gaps: defaultdict[int, list[tuple[_Node, str]]] = defaultdict(list)
    holder = nodes[id(root)]
    category = ROOT
    for tree in root.subtrees():
        holder = nodes.get(id(tree), holder)
        if tree.label == EMPTY_TAG and tree.word:
            kind, index = split_trace(tree.word)
            if index is not None and kind not in ANAPHORS:
                gaps[index].append((holder, kind + category))
            continue
        category = tree.category
        index = split_label(tree.label).identity
        if index is not None and id(tree) in nodes:
            fillers.setdefault(index, holder)
    for index, filler in fillers.items():
        for gap, key in gaps[index]:
            if gap is filler:
                continue
            above_gap, above_filler = gap.ancestry(), filler.ancestry()
            shared = set(above_gap) & set(above_filler)
            filler.links.add(FILLER + key)
            for node in above_gap[: -len(shared)]:
                node.links.add(GAP + key)
            for node in above_filler[1 : -len(shared)]:
                node.links.add(HOLDS_FILLER + key)
