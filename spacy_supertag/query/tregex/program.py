"""A pattern as instructions for the backtracking machine, and a label as a row of numbers.

Each instruction names the one to go on with, so a program is compiled from its end to its start.
"""

import re
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...treebank.tree import escape
from ._machine import INSTRUCTIONS, NONE, RELATIONS
from .regexes import Regex
from .syntax import Condition, Description, Group, Node, Relation

_BASIC_CATEGORY = re.compile(r"-[^-=|#^~_\[]+-|.[^-=|#^~_\[]*|", re.DOTALL)


class Instruction(NamedTuple):
    """`_machine.pyx` says what each kind does with these."""

    kind: int
    then: int = NONE
    inner: int = NONE
    node: int = NONE
    other: int = NONE
    relation: int = NONE
    number: int = 0
    column: int = NONE
    negated: int = 0


class _Column(NamedTuple):
    """Something to know about every label: whether it fits, a group's text, or its own text."""

    is_basic: bool
    words: frozenset[str] = frozenset()
    regexes: tuple[Regex, ...] = ()
    group: int | None = None
    is_lemma: bool = False

    def of(self, label: str, is_word: bool, lemma: str | None) -> int:
        if self.is_lemma:
            if lemma is None:
                return False
            label = lemma
        elif self.is_basic:  # `@-LRB-` is a bracket's tag, and not its word as well
            label = basic_category(label)
        elif is_word and not label.isalnum():
            label = escape(label)
        if self.group is None:
            return label in self.words or any(regex.search(label) for regex in self.regexes)
        if not self.regexes:
            return hash(label)
        found = self.regexes[0].search(label)
        return hash(found and found[self.group])


def basic_category(label: str) -> str:
    return _BASIC_CATEGORY.findall(label)[0]


class Program:
    """Register 0 holds the node that the whole pattern matches. Those of the names follow."""

    def __init__(self, alternatives: Sequence[Node], every_way: bool) -> None:
        self.descriptions = [one for node in alternatives for one in _descriptions(node)]
        self.names = list(dict.fromkeys(one.name for one in self.descriptions if one.name))
        self.needs_lemmas = any(one.is_lemma for one in self.descriptions)
        self.registers = 1 + len(self.names)
        self._every_way = every_way
        self._code: list[Instruction] = []
        self._columns: dict[_Column, int] = {}
        self._variables: dict[str, int] = {}
        self._accept, report = self._add("accept"), self._add("report")
        self.start = self._either([self._node(node, 0, report) for node in alternatives])
        self.code = array("i", [number for one in self._code for number in one]).tobytes()
        self.variables = len(self._variables)

    def row(self, label: str, is_word: bool, lemma: str | None) -> bytes:
        """A word is matched as a treebank spells it. Texts are compared by their 64-bit hashes."""
        return array("q", [column.of(label, is_word, lemma) for column in self._columns]).tobytes()

    def _add(self, kind: str, then: int = NONE, **fields: int) -> int:
        self._code.append(Instruction(INSTRUCTIONS.index(kind), then, **fields))
        return len(self._code) - 1

    def _column(self, column: _Column) -> int:
        return self._columns.setdefault(column, len(self._columns))

    def _register(self, name: str | None = None) -> int:
        if name is not None:
            return 1 + self.names.index(name)
        self.registers += 1
        return self.registers - 1

    def _either(self, starts: Sequence[int]) -> int:
        start = starts[-1]
        for one in reversed(starts[:-1]):
            start = self._add("either", start, inner=one)
        return start

    def _node(self, node: Node, register: int, then: int) -> int:
        for condition in reversed(node.conditions):
            then = self._condition(condition, register, then)
        return self._description(node.description, register, then)

    def _description(self, one: Description, node: int, then: int) -> int:
        if one.name is not None:
            then = self._add("name", then, node=node, other=self._register(one.name))
        for group, name in one.variables:
            column = self._column(
                _Column(one.is_basic, one.words, one.regexes, group, one.is_lemma)
            )
            variable = self._variables.setdefault(name, len(self._variables))
            then = self._add("variable", then, node=node, other=variable, column=column)
        test = {"node": node, "negated": int(one.is_negated)}
        if one.same_node is not None:
            return self._add("same node", then, other=self._register(one.same_node), **test)
        if one.same_label is not None:
            column, other = self._column(_Column(one.is_basic, group=0)), one.same_label
            return self._add("same label", then, other=self._register(other), column=column, **test)
        if one.is_any:
            return self._add("unless", then, inner=self._accept) if one.is_negated else then
        column = self._column(_Column(one.is_basic, one.words, one.regexes, None, one.is_lemma))
        return self._add("label", then, column=column, number=int(one.is_root), **test)

    def _condition(self, condition: Condition, node: int, then: int) -> int:
        descriptions = list(_descriptions(condition))
        binds = any(one.name or one.variables for one in descriptions)
        # If nothing outside bears on it, its answer for a node is worth remembering.
        is_closed = not binds and not any(one.same_node or one.same_label for one in descriptions)
        once = {"node": node, "number": int(is_closed)}
        if isinstance(condition, Group) and condition.operator == "!":
            inner = self._ways(condition.parts[0], node, self._accept)
            return self._add("unless", then, inner=inner, **once)
        if binds or self._every_way:
            return self._ways(condition, node, then)
        return self._add("when", then, inner=self._ways(condition, node, self._accept), **once)

    def _ways(self, condition: Condition, node: int, then: int) -> int:
        """Go on once for each way in which the condition holds."""
        if isinstance(condition, Relation):
            return self._relation(condition, node, then)
        if condition.operator == "&":
            for part in reversed(condition.parts):
                then = self._condition(part, node, then)
            return then
        if condition.operator == "|":
            return self._either([self._condition(part, node, then) for part in condition.parts])
        if condition.operator == "!":
            return self._condition(condition, node, then)
        flag = self._register()
        inner = self._condition(condition.parts[0], node, self._add("found", then, other=flag))
        return self._add("optional", then, inner=inner, other=flag)

    def _relation(self, relation: Relation, node: int, then: int) -> int:
        target = self._register()
        return self._add(
            "each",
            self._node(relation.target, target, then),
            inner=self._node(relation.chain, target, self._accept) if relation.chain else NONE,
            node=node,
            other=target,
            relation=RELATIONS.index(relation.operator),
            number=relation.number,
        )


def _descriptions(part: Node | Condition) -> Iterator[Description]:
    stack = [part]
    while stack:
        part = stack.pop()
        if isinstance(part, Node):
            yield part.description
            stack += reversed(part.conditions)
        elif isinstance(part, Relation):
            stack += filter(None, (part.target, part.chain))
        else:
            stack += reversed(part.parts)
