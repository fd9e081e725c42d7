"""Phrases to build sentences from, which carry a Penn tree, UD's arcs, or both.

A rule that is written with `phrase` thus serves both kinds of treebank.
"""

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from .conllu import ROOT_RELATION, Sentence, Word
from .labels import EMPTY_TAG
from .tree import Tree, filtered

HEAD = ROOT_RELATION


class Part(NamedTuple):
    tree: Tree | None
    arcs: Sentence | None  # the part's head word is its own head
    relation: str = HEAD  # to the head of the phrase that it goes into

    @property
    def words(self) -> list[str]:
        return self.tree.words() if self.tree else [one.text for one in self.arcs or ()]

    @property
    def tags(self) -> list[str]:
        if self.tree:
            return [leaf.label for leaf in self.tree.leaves()]
        return [one.tag for one in self.arcs or ()]

    def used_as(self, label: str, relation: str) -> "Part":
        return Part(self.tree and Tree(label, self.tree.children), self.arcs, relation)

    def respelled(self, spell: Callable[[int, str, str], str]) -> "Part":
        """A copy whose words are `spell(place, word, tag)`."""
        words = list(map(spell, count(), self.words, self.tags))
        tree = self.tree and filtered(self.tree, lambda _: True)
        for leaf, text in zip(tree.leaves() if tree else (), words, strict=False):
            leaf.word = text
        arcs = self.arcs and [self.arcs[i]._replace(text=text) for i, text in enumerate(words)]
        return Part(tree, arcs, self.relation)

    def without(self, words: frozenset[str]) -> "Part":
        """The words must head no others."""
        tree = self.tree and filtered(self.tree, lambda node: node.word not in words)
        places = [i for i, one in enumerate(self.words) if one not in words]
        return Part(tree, self.arcs and excerpt(self.arcs, places), self.relation)


def excerpt(sentence: Sentence, places: Sequence[int]) -> Sentence:
    """A word whose head is left out becomes its own head."""
    new = {old: i for i, old in enumerate(places)}
    return [sentence[old]._replace(head=new.get(sentence[old].head, new[old])) for old in places]


def word(text: str, tag: str, pos: str, relation: str = HEAD, morph: str = "") -> Part:
    return Part(Tree(tag, (), text), [Word(text, 0, HEAD, tag, pos, morph)], relation)


def empty(label: str, trace: str) -> Part:
    return Part(Tree(label, [Tree(EMPTY_TAG, (), trace)]), [], "")


def phrase(label: str, *parts: Part, relation: str = HEAD) -> Part:
    """One of the parts is the `HEAD`. Without a label, they are a phrase only in the arcs."""
    trees = [part.tree for part in parts if part.tree]
    children = [child for tree in trees for child in ([tree] if tree.label else tree.children)]
    has_arcs = all(part.arcs is not None for part in parts)
    tree = Tree(label, children) if len(trees) == len(parts) else None
    return Part(tree, _joined(parts) if has_arcs else None, relation)


def _joined(parts: Sequence[Part]) -> Sentence:
    words: Sentence = []
    tops: dict[int, str] = {}
    for part in parts:
        own, start = part.arcs or [], len(words)
        tops |= {start + i: part.relation for i, one in enumerate(own) if one.head == i}
        words += [one._replace(head=start + one.head) for one in own]
    (head,) = (i for i, relation in tops.items() if relation == HEAD)
    for i, relation in tops.items():
        words[i] = words[i]._replace(head=head, relation=relation)
    return words
