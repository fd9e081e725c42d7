"""A tree, with the look-ups that the rules of this folder share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..treebank.gaps import Gaps
from ..treebank.labels import EMPTY_TAG, split_label, split_trace
from ..treebank.tree import Tree, word_spans
from .head_words import head_word
from .words import spelling

CLAUSES = frozenset({"S", "SQ", "SINV"})
JOINERS = frozenset({"CC", "CONJP"})
MODIFIER_TAGS = ("TMP", "LOC", "DIR", "MNR", "PRP", "EXT", "BNF", "ADV")
_EDGE_TAGS = frozenset({",", ":"})


class Phrase(NamedTuple):
    """Words of the sentence, by their numbers. `traced` if they stand elsewhere than their role."""

    first: int
    past: int
    label: str = ""
    traced: bool = False

    def overlaps(self, other: "Phrase | None") -> bool:
        return other is not None and self.first < other.past and other.first < self.past


def as_traced(phrase: Phrase | None) -> Phrase | None:
    return phrase and phrase._replace(traced=True)


def function_tag(role: str) -> str:
    """The Penn Treebank's name for an adverbial role of PropBank: `TMP` for `ARGM-TMP`."""
    kind = role.removeprefix("ARGM-")
    return kind if kind in MODIFIER_TAGS else "ADV"


def is_trace(node: Tree, kind: str) -> bool:
    """Whether a phrase holds nothing but an empty category of this kind."""
    if len(node.children) != 1 or node.children[0].label != EMPTY_TAG:
        return False
    return split_trace(node.children[0].word or "")[0] == kind


class Sentence:
    """`roles` has the PropBank roles that a labeller found, by the number of their predicate."""

    def __init__(self, tree: Tree, roles: Mapping[int, Sequence[Phrase]] | None = None) -> None:
        self.tree, self.roles = tree, roles or {}
        self.gaps, self.leaves, self.spans = Gaps(tree), tree.leaves(), word_spans(tree)
        self.parent = self.gaps.parent
        self.words = list(map(spelling, self.leaves))
        self._extents = {id(node): (first, past) for node, first, past in self.spans}
        self._outermost = {(first, past): node for node, first, past in reversed(self.spans)}

    def extent(self, node: Tree) -> tuple[int, int]:
        """The first word and the one past the last, also of a noun phrase that `Gaps` made."""
        return self._extents.get(id(node)) or (
            self._extents[id(node.children[0])][0],
            self._extents[id(node.children[-1])][1],
        )

    def first(self, node: Tree) -> int:
        return self.extent(node)[0]

    def is_spoken(self, node: Tree) -> bool:
        first, past = self.extent(node)
        return past > first

    def word(self, number: int) -> str:
        """In lower case, and empty beyond the sentence's ends."""
        return self.words[number] if 0 <= number < len(self.words) else ""

    def text(self, first: int, past: int) -> str:
        """In lower case, and without commas."""
        return " ".join([word for word in self.words[first:past] if word != ","])

    def opening(self, node: Tree, words: int = 6) -> str:
        first, past = self.extent(node)
        return self.text(first, min(past, first + words))

    def follows_punctuation(self, number: int) -> bool:
        """True of the first word too."""
        return not self.word(number - 1)[:1].isalnum()

    def ancestors(self, node: Tree) -> Iterator[Tree]:
        above = self.parent(node)
        while above is not None:
            yield above
            above = self.parent(above)

    def sisters(self, node: Tree) -> tuple[list[Tree], list[Tree]]:
        """Those before it, and those after it."""
        parent = self.parent(node)
        if parent is None:
            return [], []
        position = next(i for i, one in enumerate(parent.children) if one is node)
        return parent.children[:position], parent.children[position + 1 :]

    def phrase(self, node: Tree | None, traced: bool = False) -> Phrase | None:
        """The words of a phrase, or those that fill it if it is a gap."""
        if node is None:
            return None
        filler = node if self.is_spoken(node) else self.gaps.filler(node)
        if filler is None:
            return None
        first, past = self.extent(filler)
        while past - first > 1 and self.leaves[past - 1].label in _EDGE_TAGS:
            past -= 1
        while past - first > 1 and self.leaves[first].label in _EDGE_TAGS:
            first += 1
        return Phrase(first, past, split_label(node.label).unindexed, traced or filler is not node)

    def role_of(self, verb: int, node: Tree) -> str:
        """The label that the labeller gave this phrase for this verb, or ""."""
        phrase = self.phrase(node)
        own = (one for one in self.roles.get(verb, ()) if phrase and one.first == phrase.first)
        return next((one.label for one in own), "")

    def head(self, phrase: Phrase) -> int:
        """The number of the word that it is about: in "to Anna", that of `Anna`."""
        node = self.covering(phrase.first, phrase.past)
        while node.category in ("PP", "WHPP") and (inner := _complement(node)):
            node = inner
        return self.first(head_word(node) or node)

    def covering(self, first: int, past: int) -> Tree:
        """The phrase over these words. If there is none, a new `NP` over the phrases in them."""
        if node := self._outermost.get((first, past)):
            return node
        parts, stack = [], [self.tree]
        while stack:
            node = stack.pop()
            start, end = self.extent(node)
            if first <= start < end <= past:
                parts.append(node)
            elif start < past and first < end:
                stack += reversed(node.children)
        return Tree("NP", parts)


def _complement(phrase: Tree) -> Tree | None:
    inner = object_of(phrase) or next(
        (one for one in phrase.children if one.category == "PP"), None
    )
    return inner if inner and inner.leaves() else None


def object_of(phrase: Tree) -> Tree | None:
    """What a preposition takes."""
    inside = [child for child in phrase.children if child.children]
    tagged = [child for child in inside if "LGS" in child.function_tags]
    nouns = [child for child in inside if child.category in ("NP", "WHNP", "S", "SBAR")]
    return next(iter(tagged + nouns), None)
