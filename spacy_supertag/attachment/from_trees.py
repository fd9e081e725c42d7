"""Prepositional phrases in Penn-style trees."""

from dataclasses import dataclass, field

from ..treebank.heads import find_head
from ..treebank.labels import PUNCTUATION_TAGS, split_label
from ..treebank.tree import Tree, word_spans
from .readings import NO_WORD, PREPOSITION_TAGS, Phrase, Reading, Rivals

PHRASES = frozenset({"PP", "WHPP"})
_NOMINAL = frozenset({"NP", "NML", "QP", "NX"})
_TRANSPARENT = PHRASES | {"PRN", "UCP"}
_NO_OBJECT = PHRASES | PUNCTUATION_TAGS | {"PRN", "CC", "CONJP", "HYPH", "-LRB-", "-RRB-"}


@dataclass
class TreeReading(Reading):
    """`extents` has the words of the flat noun phrase around each nominal head."""

    extents: dict[int, range] = field(default_factory=dict)


class Layout:
    """A tree with the words of each node. Its first word has the number `first`."""

    def __init__(self, tree: Tree, first: int, extents: dict[int, range]) -> None:
        self.spans, self.extents = word_spans(tree, first), extents
        self.bounds = {id(node): (start, end) for node, start, end in self.spans}
        self.parents = {id(child): node for node, _, _ in self.spans for child in node.children}
        self.leaves = {s: node for node, s, e in self.spans if not node.children and s < e}

    def spoken(self, node: Tree) -> list[Tree]:
        return [c for c in node.children if self.bounds[id(c)][0] < self.bounds[id(c)][1]]

    def head(self, node: Tree, without: Tree | None = None) -> int:
        """The content word that heads `node`: the main verb, and not its auxiliary."""
        base = None
        while node.children:
            children = [child for child in self.spoken(node) if child is not without]
            if not children:
                return NO_WORD
            category, child = split_label(node.label).category, children[-1]
            if len(children) > 1 and not (category == "NP" and child.label.startswith("NN")):
                child = _content_child(node, children)
            # A flat noun phrase is one that its head is no noun phrase of.
            if base is None and category in _NOMINAL and not child.label.startswith("NP"):
                base = self.bounds[id(node)][0], self.bounds[id(child)][1]
            node = child
        word = self.bounds[id(node)][0]
        if base:
            self.extents[word] = range(*base)
        return word

    def head_from(self, start: int, past: int) -> int:
        """The head of the phrase that a PP at `past` would modify, if that began at `start`."""
        node = self.leaves[start]
        while (parent := self.parents.get(id(node))) and self.bounds[id(parent)][0] == start:
            if self.bounds[id(parent)][1] > past:
                if not node.children and (word := self.head(parent)) < past:
                    return word
                break
            node = parent
        return self.head(node)

    def site_before(self, word: int) -> int:
        """The noun whose flat phrase ends before `word`, or the verb that does but for adverbs."""
        if (node := self.leaves.get(word - 1)) is None:
            return NO_WORD
        parent = self.parents[id(node)]
        if parent.category in _NOMINAL and node.label not in PUNCTUATION_TAGS:
            while parent.category != "NP" and id(parent) in self.parents:
                parent = self.parents[id(parent)]
            head = self.head(parent)
            return head if parent.category == "NP" and 0 <= head < word else NO_WORD
        while parent.category in ("ADVP", "PRT") and id(parent) in self.parents:
            if (node := self.leaves.get(self.bounds[id(parent)][0] - 1)) is None:
                return NO_WORD
            parent = self.parents[id(node)]
        return self.bounds[id(node)][0] if node.label.startswith("VB") else NO_WORD

    def prepositions(self, phrase: Tree) -> tuple[int, int, Tree] | None:
        """The first and last preposition of a PP, and its object."""
        first = last = NO_WORD
        for child in self.spoken(phrase):
            if not child.children and child.label in PREPOSITION_TAGS:
                last = self.bounds[id(child)][0]
                first = last if first == NO_WORD else first
            elif first != NO_WORD:
                return None if child.category in _NO_OBJECT else (first, last, child)
        return None

    def outermost(self, phrase: Tree) -> Tree:
        """A PP, or the PPs and brackets around it."""
        while (parent := self.parents.get(id(phrase))) and parent.category in _TRANSPARENT:
            phrase = parent
        return phrase


def _content_child(node: Tree, children: list[Tree]) -> Tree:
    if node.category in ("VP", "SQ", "SINV"):
        for child in children:
            if child.label.startswith("VP"):
                return child
    elif node.category in PHRASES:
        return children[-1]
    elif node.category == "NP" and len(children) == 2 and children[1].label.startswith("PP"):
        return children[0]
    return children[find_head(Tree(node.label, children), range(len(children)))]


def add_tree(reading: TreeReading, tree: Tree, first: int, edges: Rivals) -> None:
    """`edges` has, for a preposition, where the phrase before it may start."""
    layout = Layout(tree, first, reading.extents)
    for node, start, end in layout.spans:
        if start < end and node.children:
            category, functions, _, _ = split_label(node.label)
            if category in PHRASES and (phrase := _phrase(layout, node, edges)):
                reading.phrases.append(phrase)
            elif category == "NP" and "SBJ" in functions:
                reading.subjects.add(layout.head(node))
            elif category == "VP" and node.children[0].label.startswith("VB"):
                for child in layout.spoken(node):
                    if child.label.startswith("NP"):
                        reading.verbs[layout.head(child)] = start
                    elif child.label.startswith("PRT"):
                        reading.particles[start] = layout.head(child)


def _phrase(layout: Layout, node: Tree, edges: Rivals) -> Phrase | None:
    if not (found := layout.prepositions(node)):
        return None
    first, last, inside = found
    outer = layout.outermost(node)
    start, parent = layout.bounds[id(outer)][0], layout.parents.get(id(outer))
    if start == first - 1 and layout.leaves[start].label == "IN":
        first = start
    head = layout.head(parent, outer) if parent else NO_WORD
    rivals: dict[int, float] = {}
    if start == first > head != NO_WORD:
        for edge, score in edges(first).items():
            if edge in layout.leaves:
                rivals.setdefault(layout.head_from(edge, first), score)
    head = first if head == NO_WORD else head
    return Phrase(first, last, layout.head(inside), head, layout.site_before(start), rivals)
