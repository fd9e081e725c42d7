"""The symbols and rules that an annotated tree is made of."""

from typing import NamedTuple, TypeAlias

from .labels import ROOT

PHRASE = "phrase"
PART = "part"  # the head of a phrase with some of its siblings
WORD = "word"
EMPTY = "empty"  # a whole subtree without words; its label is the bracketed subtree

# Features that carry a gap to its filler. Each is followed by a key such as `*T*NP`.
GAP = "/"  # the gap is in here, and its filler is not
FILLER = "="  # this is the filler
HOLDS_FILLER = ">"  # the filler is in here, and a gap is still open outside
LINK_MARKS = (GAP, FILLER, HOLDS_FILLER)

CONTEXT = "^"  # a feature of the surroundings, which smoothing may ignore
FUNCTION_WORD = "+"  # followed by the word, or its class


class Symbol(NamedTuple):
    kind: str
    label: str  # for a word, its supertag
    features: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "@" * (self.kind == PART) + "~".join((self.label, *self.features))


class Rule(NamedTuple):
    """A symbol and one or two children, or none where it stands over a word."""

    parent: Symbol
    children: tuple[Symbol, ...] = ()

    @property
    def spoken(self) -> tuple[Symbol, ...]:
        """The children that have words."""
        return tuple(child for child in self.children if child.kind != EMPTY)


START = Symbol(PART, ROOT)

# The rules of a tree, parents first and left to right, beginning at START.
Derivation: TypeAlias = list[Rule]
