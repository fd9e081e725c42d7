"""A compiled pattern, and its matches in a tree."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from ...treebank.labels import EMPTY_TAG, split_label
from ...treebank.tree import Tree
from ._machine import NONE, Machine
from .collins import head_position
from .program import Program
from .syntax import parse

if TYPE_CHECKING:
    from spacy.tokens import Span

# What makes a match a new one: its node, also its named nodes, or any node of the pattern.
Each: TypeAlias = Literal["node", "names", "way"]
Locate: TypeAlias = Callable[[int, int, str], "Span | None"]

_TAGS = "SBJ|PRD|LGS|DTV|PUT|VOC|TMP|LOC|DIR|MNR|PRP|EXT|BNF|ADV|NOM|TPC|CLR|CLF|HLN|TTL"
_INDEXED = r"(?:(?:WH)?(?:NP|PP|ADVP|ADJP)|VP|S|SBAR)-\d+"
_FULL_WORD = re.compile(rf"[A-Z]+-(?:{_TAGS})\b.*|{_INDEXED}|-NONE-|\*(?:[A-Z?]+\*(?:-\d+)?|-\d+)")
_FULL_REGEX = re.compile(rf"-[(?:]*(?:{_TAGS})\b|\b(?:SBJ|PRD|LGS|TMP|CLR|TPC|NONE)\b|\\\*[A-Z]+")


@dataclass(eq=False, repr=False, slots=True)
class Match:
    """A node that a pattern matched. `match["name"]` is the one that the pattern named so."""

    tree: Tree  # for a word, that word with its tag
    label: str  # the node's label, or the word
    start: int  # its words in the tree that was searched, counted without empty categories
    end: int
    span: "Span | None" = None  # if a Doc or a span was searched
    named: dict[str, "Match | None"] = field(default_factory=dict)

    def __getitem__(self, name: str) -> "Match | None":
        """None if that part of the pattern was optional, or an alternative that was not taken."""
        if name not in self.named:
            raise KeyError(f"No node is named {name!r}. The names are {list(self.named)}.")
        return self.named[name]

    def __contains__(self, name: str) -> bool:
        return self.named.get(name) is not None

    @property
    def text(self) -> str:
        return " ".join(self.tree.words()) if self.span is None else self.span.text

    def __repr__(self) -> str:
        named = "".join(f", {name}={one.text!r}" for name, one in self.named.items() if one)
        return f"Match({self.label} {self.text!r}{named})"


class Pattern:
    """Raises `PatternError` if `text` is malformed."""

    def __init__(self, text: str, each: Each = "names") -> None:
        if not isinstance(text, str):
            raise TypeError(f"A pattern is a string, such as 'NP < PP', not {type(text).__name__}.")
        if each not in get_args(Each):
            raise ValueError(f"`each` is 'node', 'names' or 'way', not {each!r}.")
        self._each, self._program = each, Program(parse(text), each == "way")
        self._idle: list[Machine] = []  # threads may share a pattern, but not a machine
        self.names = self._program.names

    def needs_full_tree(self) -> str | None:
        """A function tag or an empty category that the pattern asks for, if there is one."""
        for one in self._program.descriptions:
            words = sorted(filter(_FULL_WORD.fullmatch, one.words))
            regexes = [f"/{r.pattern}/" for r in one.regexes if _FULL_REGEX.search(r.pattern)]
            if words or regexes:
                return (words + regexes)[0]
        return None

    def count(self, tree: Tree) -> int:
        machine, found = self._run(tree)
        self._idle.append(machine)
        return len(found)

    def search(self, tree: Tree, locate: Locate | None = None) -> list[Match]:
        """The matches, parents first and from left to right. `locate` gives them their spans."""
        machine, found = self._run(tree)
        matches = []
        for root, *numbers in found:
            match = _match(machine, root, locate)
            for name, number in zip(self.names, numbers, strict=True):
                match.named[name] = None if number == NONE else _match(machine, number, locate)
            matches.append(match)
        self._idle.append(machine)
        return matches

    def _run(self, tree: Tree) -> tuple[Machine, list[tuple[int, ...]]]:
        try:
            machine = self._idle.pop()
        except IndexError:
            machine = Machine(self._program, head_position, EMPTY_TAG)
        if self._each == "way":
            return machine, machine.search(tree, False)
        found = machine.search(tree, self._each == "node" or not self.names)
        return machine, list(dict.fromkeys(found))


def _match(machine: Machine, number: int, locate: Locate | None) -> Match:
    tree, is_word, start, end = machine.node(number)
    span = locate(start, end, split_label(tree.label).unindexed) if locate else None
    return Match(tree, (tree.word or "") if is_word else tree.label, start, end, span)


@lru_cache(maxsize=64)
def compiled(text: str, each: Each = "names") -> Pattern:
    return Pattern(text, each)
