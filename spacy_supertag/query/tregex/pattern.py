"""A compiled pattern, and its matches in a tree."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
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
        with self._machine(sentence, full) as machine:
            return len(self._ways(machine, MOST_WAYS + 1)[0])

    def search(self, sentence: Sentence, full: bool) -> Iterator[Match]:
        """The matches, parents first and from left to right, made as they are asked for."""
        with self._machine(sentence, full) as machine:
            nodes: dict[int, Match | None] = {NONE: None}
            done = 0
            for most in _ROUNDS:
                ways, are_all = self._ways(machine, most)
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

    @contextmanager
    def _machine(self, sentence: Sentence, full: bool) -> Iterator[Machine]:
        """One in which the sentence is laid out."""
        try:
            machine = self._idle.pop()
        except IndexError:
            machine = Machine(self._program, head_position, EMPTY_TAG, MOST_STEPS)
        try:
            lemmas = sentence.lemmas if self._program.needs_lemmas else None
            machine.lay_out(sentence.searched(full), lemmas)
            yield machine
        except TimeoutError as error:
            raise PatternError(self._text, 1, str(error)) from None
        finally:
            self._idle.append(machine)

    def _ways(self, machine: Machine, most: int) -> tuple[list[_Way], bool]:
        """The matches among the first `most` ways to fit, and whether there are no more."""
        every_way = self._each == "way"
        found = machine.search(not every_way and (self._each == "node" or not self.names), most)
        if len(found) > MOST_WAYS:
            raise TimeoutError(
                f"it fits one sentence in more than the limit of {MOST_WAYS:,} ways. "
                "Name fewer nodes, or ask for one match for each node"
            )
        return found if every_way else list(dict.fromkeys(found)), len(found) < most


@lru_cache(maxsize=64)
def compiled(text: str, each: Each = "names") -> Pattern:
    return Pattern(text, each)
