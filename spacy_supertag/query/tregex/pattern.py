"""A compiled pattern, and its matches in a tree."""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias, get_args

from ...errors import PatternError
from ...treebank.labels import EMPTY_TAG
from ..matches import Match, Sentence
from ._machine import NONE, Machine
from .collins import head_position
from .program import Program
from .syntax import parse

# What makes a match a new one: its node, also its named nodes, or any node of the pattern.
Each: TypeAlias = Literal["node", "names", "way"]
_Way: TypeAlias = tuple[int, ...]  # the numbers of a match's node, and of the named ones

MOST_WAYS, MOST_STEPS = 1_000_000, 300_000_000  # in one sentence
# The machine cannot pause, so it starts again for more. That adds a few percent to its work.
_ROUNDS = (1000, 30_000, MOST_WAYS + 1)

_TAGS = "SBJ|PRD|LGS|DTV|PUT|VOC|TMP|LOC|DIR|MNR|PRP|EXT|BNF|ADV|NOM|TPC|CLR|CLF|HLN|TTL"
_INDEXED = r"(?:(?:WH)?(?:NP|PP|ADVP|ADJP)|VP|S|SBAR)-\d+"
_FULL_WORD = re.compile(rf"[A-Z]+-(?:{_TAGS})\b.*|{_INDEXED}|-NONE-|\*(?:[A-Z?]+\*(?:-\d+)?|-\d+)")
_FULL_REGEX = re.compile(rf"-[(?:]*(?:{_TAGS})\b|\b(?:SBJ|PRD|LGS|TMP|CLR|TPC|NONE)\b|\\\*[A-Z]+")


class Pattern:
    """Raises `PatternError` if `text` is malformed, or if a search passes a limit."""

    def __init__(self, text: str, each: Each = "names") -> None:
        if not isinstance(text, str):
            raise TypeError(f"A pattern is a string, such as 'NP < PP', not {type(text).__name__}.")
        if each not in get_args(Each):
            raise ValueError(f"`each` is 'node', 'names' or 'way', not {each!r}.")
        self._text, self._each, self._program = text, each, Program(parse(text), each == "way")
        self._idle: list[Machine] = []  # threads may share a pattern, but not a machine
        self.names = self._program.names

    @cached_property
    def needs_full_tree(self) -> str | None:
        """A function tag or an empty category that the pattern asks for, if there is one."""
        for one in self._program.descriptions:
            words = sorted(filter(_FULL_WORD.fullmatch, one.words))
            regexes = [f"/{r.source}/" for r in one.regexes if _FULL_REGEX.search(r.source)]
            if words or regexes:
                return (words + regexes)[0]
        return None

    def count(self, sentence: Sentence, full: bool) -> int:
        machine = self._machine()
        ways, _ = self._ways(machine, sentence, full, MOST_WAYS + 1)
        self._idle.append(machine)
        return len(ways)

    def search(self, sentence: Sentence, full: bool) -> Iterator[Match]:
        """The matches, parents first and from left to right, made as they are asked for."""
        machine, done = self._machine(), 0
        nodes: dict[int, Match | None] = {NONE: None}
        try:
            for most in _ROUNDS:
                ways, are_all = self._ways(machine, sentence, full, most)
                for root, *numbers in ways[done:]:
                    match = Match(sentence, *machine.node(root))
                    for name, number in zip(self.names, numbers, strict=True):
                        if number not in nodes:
                            nodes[number] = Match(sentence, *machine.node(number))
                        match.named[name] = nodes[number]
                    yield match
                if are_all:
                    return
                done = len(ways)
        finally:
            self._idle.append(machine)

    def _machine(self) -> Machine:
        try:
            return self._idle.pop()
        except IndexError:
            return Machine(self._program, head_position, EMPTY_TAG, MOST_STEPS)

    def _ways(
        self, machine: Machine, sentence: Sentence, full: bool, most: int
    ) -> tuple[list[_Way], bool]:
        """The matches among the first `most` ways to fit, and whether there are no more."""
        first_only = self._each == "node" or (self._each == "names" and not self.names)
        lemmas = sentence.lemmas if self._program.needs_lemmas else None
        try:
            found = machine.search(sentence.searched(full), lemmas, first_only, most)
        except TimeoutError as error:
            raise PatternError(self._text, 1, str(error)) from None
        if len(found) > MOST_WAYS:
            cause = f"it fits one sentence in more than the limit of {MOST_WAYS:,} ways"
            raise PatternError(self._text, 1, f"{cause}. Name fewer nodes, or give them labels")
        return found if self._each == "way" else list(dict.fromkeys(found)), len(found) < most


@lru_cache(maxsize=64)
def compiled(text: str, each: Each = "names") -> Pattern:
    return Pattern(text, each)
