"""Reading a pattern, by recursive descent.

pattern     = node { ("|" | "||") node }
node        = ( "(" node ")" | description ) [ either ]
either      = all { ("|" | "||") all }
all         = condition { ["&"] condition }
condition   = ("!" | "?") condition | "[" either "]" | "(" either ")" | relation
relation    = OPERATOR target | CHAIN "(" node ")" target | "<..." "{" node { ";" node } "}"
target      = "(" node ")" | description
description = ["!"] ["@"] ( labels | "{" labels "}" | "~" NAME ) ["=" NAME] | ["!"] "=" NAME
labels      = label { "|" label }
label       = WORD | "__" | "_ROOT_" | REGEX { "#" NUMBER "%" NAME }

As in Tregex, a "|" after a space and outside all brackets begins another pattern, not a label.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NoReturn, TypeAlias

import regex

from ...errors import PatternError
from ...treebank.labels import ROOT
from .regexes import Regex, compile_regex

MOST_NESTING, MOST_NODES = 100, 1000

# Other spellings of a relation, which may stand for a numbered one.
_SYNONYMS: dict[str, tuple[str, int]] = {
    "<,": ("<i", 1),
    ">,": (">i", 1),
    "<-": ("<i", -1),
    ">-": (">i", -1),
    "<`": ("<i", -1),
    ">`": (">i", -1),
    "<<`": ("<<-", 0),
    ">>`": (">>-", 0),
    "$..": ("$++", 0),
    "$,,": ("$--", 0),
    "$.": ("$+", 0),
    "$,": ("$-", 0),
}
CHAINS = ("<+", ">+", ".+", ",+")
_OTHERS = "< > << >> <<< $ $++ $-- $+ $- . .. , ,, <<, <<- >>, >>- <: >: <<: >>: <# ># <<# >>#"
_OPERATORS = [*_OTHERS.split(), "==", "<=", ":", "<...", *CHAINS, *_SYNONYMS]
_OPERATOR = re.compile(
    r"(<<<|<|>)(-?[0-9]+)|" + "|".join(map(re.escape, sorted(_OPERATORS, key=len, reverse=True)))
)
# In Tregex the `$` of `PRP$` is a relation. Here it is part of the tag if no node follows it.
_WORD = re.compile(
    r"(?:PRP|WP)\$(?=\s*(?:$|[\])|&<>;}?]|![\s]*[\[<>$.,])|=|\s+(?:[$.,:\[]|==))"
    r"|[^\s()/|@!#%&=?\[\]><~.,$:;{}]+"
)
# These would be read as a label that no tree has, or as two nodes with `.` between them.
_NO_LABEL = re.compile(r"\"\w+\"|'\w+'(?!\w)|\w+\.[*+](?=[\s)|]|$)|\d+[.,:]\d+|\^\w+")
_NAME = re.compile(r"\w+")
_REGEX = re.compile(r"/((?:\\.|[^/\\])*)/([ix]+(?![^\s)\]|&=#;}]))?", re.DOTALL)
_VARIABLE = re.compile(r"#([0-9]{1,9})%(\w+)")
_SPACE = re.compile(r"\s*")
_LABEL_FOLLOWS = re.compile(r"\|\s*@?\s*(?:/|[^\s()|!#%&=?\[\]><~.,$:;{}])")
_RELATION_FOLLOWS = re.compile(r"[\s!?\[(]*(?:[<>$.,:]|==)|[\s!(]*[?\[]")
_OR_RELATION = re.compile(rf"\|\|?(?={_RELATION_FOLLOWS.pattern})")


@dataclass(frozen=True)
class Description:
    """What a node must be by itself."""

    words: frozenset[str] = frozenset()
    regexes: tuple[Regex, ...] = ()
    is_any: bool = False
    is_root: bool = False
    is_basic: bool = False  # `@`: the label counts without its function tags and indices
    is_lemma: bool = False  # `{give}`: it is a word, whose lemma counts
    is_negated: bool = False
    variables: tuple[tuple[int, str], ...] = ()  # the groups of the only regex, and their names
    same_node: str | None = None
    same_label: str | None = None
    name: str | None = None


@dataclass(frozen=True)
class Node:
    description: Description
    conditions: tuple["Condition", ...] = ()


@dataclass(frozen=True)
class Relation:
    operator: str
    target: Node
    number: int = 0
    chain: Node | None = None


@dataclass(frozen=True)
class Group:
    """Conditions under `&` or `|`, or one under `!` or `?`."""

    operator: str
    parts: tuple["Condition", ...]


Condition: TypeAlias = Relation | Group


def parse(pattern: str) -> list[Node]:
    """A pattern's alternatives. Most have one."""
    return _Reader(pattern).pattern()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0
        self.names: set[str] = set()
        self.depth = self.nodes = self.open_brackets = 0
        self.spaced_bar: int | None = None  # where the last labels had a | after a space
        self.unnamed: str | None = None  # where we are, if no node may be named there

    def pattern(self) -> list[Node]:
        if not self.peek():
            self.fail("the pattern is empty")
        alternatives = [self.node()]
        while self.take("||") or self.take("|"):
            self.names = set()
            alternatives.append(self.node())
        if (stray := self.peek()) in (")", "]", "}"):
            self.fail(f"this {stray} closes nothing")
        if stray:
            self.fail(f"expected a relation, such as < or $, but found {self.found()}")
        return alternatives

    def node(self) -> Node:
        node = self.target()
        if not self.condition_follows() and self.peek() != "&":
            return node
        self.take("&")
        return replace(node, conditions=(*node.conditions, self.either()))

    def target(self) -> Node:
        if self.peek() != "(":
            return Node(self.description())
        with self.brackets("(", ")"):
            return self.node()

    def either(self) -> Condition:
        before, parts = set(self.names), [self.all()]
        while self.peek() == "|" and (bar := _OR_RELATION.match(self.text, self.at)):
            self.at = bar.end()
            named, self.names = self.names, set(before)  # each branch may use the same names
            parts.append(self.all())
            self.names |= named
        if self.peek() == "|" and not self.text[self.at + 1 :].strip():
            self.fail("nothing follows this |")
        return parts[0] if len(parts) == 1 else Group("|", tuple(parts))

    def all(self) -> Condition:
        parts = [self.condition()]
        while self.take("&") or self.condition_follows():
            parts.append(self.condition())
        return parts[0] if len(parts) == 1 else Group("&", tuple(parts))

    def condition(self) -> Condition:
        mark = self.peek()
        if mark in ("!", "?"):
            self.at += 1
            with self.nested("under a negation" if mark == "!" else None):
                return Group(mark, (self.condition(),))
        if mark in ("[", "("):
            with self.brackets(mark, "]" if mark == "[" else ")"):
                return self.either()
        return self.relation()

    def relation(self) -> Condition:
        found = _OPERATOR.match(self.text, self.at)
        if found is None:
            self.fail(f"expected a relation, such as < or $, but found {self.found()}")
        operator, number = _SYNONYMS.get(found[0], (found[0], 0))
        if found[2]:
            if len(found[2]) > 9 or not int(found[2]):
                self.fail("children are counted from 1, or from -1 at the end")
            operator, number = f"{found[1]}i", int(found[2])
        self.at, chain = found.end(), None
        if operator == "<...":
            return self.children()
        if operator in CHAINS:
            if self.peek() != "(":
                self.fail(f"{operator} needs the nodes of its chain in brackets: {operator}(VP)")
            with self.nested("in a chain"):
                chain = self.target()
        is_bare, target = self.peek() != "(", self.target()
        if is_bare and self.spaced_bar and self.condition_follows():
            cause = "a | between patterns cannot stand in brackets. Between labels, write A|B"
            self.fail(cause, self.spaced_bar)
        return Relation(operator, target, number, chain)

    def children(self) -> Condition:
        if self.peek() != "{":
            self.fail("<... needs the children in braces: <... { DT ; NN }")
        with self.brackets("{", "}"):
            nodes = [self.node()]
            while self.take(";") and self.peek() != "}":
                nodes.append(self.node())
        more = Relation("<i", Node(Description(is_any=True)), len(nodes) + 1)
        each = (Relation("<i", node, i) for i, node in enumerate(nodes, 1))
        return Group("&", (Group("!", (more,)), *each))

    def description(self) -> Description:
        self.nodes, self.spaced_bar = self.nodes + 1, None
        if self.nodes > MOST_NODES:
            self.fail(f"the pattern has more than {MOST_NODES} nodes")
        found = Description(is_negated=self.take("!"), is_basic=self.take("@"))
        if self.peek() == "=" and not self.text.startswith("==", self.at):
            return replace(found, same_node=self.earlier_name())
        if self.peek() == "~":
            found = replace(found, same_label=self.earlier_name())
        elif self.peek() == "{":
            found = self.lemmas(found)
        else:
            found = self.labels(found)
        if self.peek() == "=" and not self.text.startswith("==", self.at):
            found = replace(found, name=self.new_name())
        return found

    def lemmas(self, found: Description) -> Description:
        with self.brackets("{", "}"):
            found = self.labels(replace(found, is_lemma=True))
        if self.text.startswith("|", self.at) and not _OR_RELATION.match(self.text, self.at):
            self.fail("several lemmas share their braces: {give|send}")
        return found

    def labels(self, found: Description) -> Description:
        start = self.at
        found = self.label(found)
        while self.peek() == "|" and _LABEL_FOLLOWS.match(self.text, self.at):
            if self.text[self.at - 1].isspace() and not found.is_lemma:
                if not self.open_brackets:
                    break
                self.spaced_bar = self.at
            self.at += 1
            if self.peek() == "@" and not found.is_basic:
                self.fail("an @ stands before the first label, and holds for them all")
            self.take("@")
            found = self.label(found)
        alone = len(found.regexes) == 1 and not (found.words or found.is_any or found.is_root)
        if found.variables and (found.is_negated or not alone):
            self.fail("a regular expression with variables cannot have ! or alternatives", start)
        return found

    def label(self, found: Description) -> Description:
        if self.peek() == "/":
            return self.regex(found)
        word = _WORD.match(self.text, self.at)
        if word is None:
            hint = ""
            if (mark := self.peek()) and mark in ".,:;$#?!%&":
                hint = f". Punctuation is written as a regular expression: /^{re.escape(mark)}$/"
            self.fail(f"expected a node, such as NP, /^VB/ or __, but found {self.found()}{hint}")
        if slip := _NO_LABEL.match(self.text, self.at):
            self.fail(
                f"{slip[0]} is not a label. Write a word bare, or a regular expression in / /"
            )
        self.at = word.end()
        if word[0] in ("__", "_ROOT_"):
            return replace(found, is_any=True) if word[0] == "__" else replace(found, is_root=True)
        is_root = found.is_root or word[0] == ROOT  # which some treebanks have for ROOT
        return replace(found, words=found.words | {word[0]}, is_root=is_root)

    def regex(self, found: Description) -> Description:
        source = _REGEX.match(self.text, self.at)
        if source is None:
            self.fail("this regular expression has no closing /")
        try:
            one = compile_regex(source[1], source[2] or "")
        except (regex.error, ValueError, OverflowError, RecursionError) as error:
            self.fail(f"the regular expression is malformed: {getattr(error, 'msg', error)}")
        self.at = source.end()
        while variable := _VARIABLE.match(self.text, self.at):
            if int(variable[1]) > one.compiled.groups:
                self.fail(f"the regular expression has no group {variable[1]}")
            found = replace(found, variables=(*found.variables, (int(variable[1]), variable[2])))
            self.at = variable.end()
        return replace(found, regexes=(*found.regexes, one))

    def name(self) -> tuple[str, int]:
        mark = self.text[self.at]
        self.at += 1
        self.peek()
        found = _NAME.match(self.text, self.at)
        if found is None:
            self.fail(f"expected a name after {mark}, but found {self.found()}")
        self.at = found.end()
        return found[0], found.start()

    def earlier_name(self) -> str:
        name, start = self.name()
        if name not in self.names:
            self.fail(f"no node before this is named {name}", start)
        return name

    def new_name(self) -> str:
        name, start = self.name()
        if self.unnamed:
            self.fail(f"a node {self.unnamed} cannot have a name", start)
        if name in self.names:
            self.fail(f"two nodes are named {name}. To mean the same node, write ={name}", start)
        self.names.add(name)
        return name

    @contextmanager
    def nested(self, unnamed: str | None = None) -> Iterator[None]:
        if self.depth == MOST_NESTING:
            self.fail(f"the pattern nests more than {MOST_NESTING} levels deep")
        outer, self.unnamed = self.unnamed, unnamed or self.unnamed
        self.depth += 1
        yield
        self.depth, self.unnamed = self.depth - 1, outer

    @contextmanager
    def brackets(self, opener: str, closer: str) -> Iterator[None]:
        start = self.at
        self.at += 1
        self.open_brackets += 1
        with self.nested():
            yield
        self.open_brackets -= 1
        if not self.peek():
            self.fail(f"this {opener} is not closed", start)
        if not self.take(closer):
            self.fail(f"expected a relation or {closer}, but found {self.found()}")

    def condition_follows(self) -> bool:
        return self.peek() == "!" or bool(_RELATION_FOLLOWS.match(self.text, self.at))

    def peek(self) -> str:
        """The next character after any space, or "" at the end."""
        space = _SPACE.match(self.text, self.at)
        self.at = space.end() if space else self.at
        return self.text[self.at : self.at + 1]

    def take(self, mark: str) -> bool:
        if self.peek() and self.text.startswith(mark, self.at):
            self.at += len(mark)
            return True
        return False

    def found(self) -> str:
        rest = self.text[self.at :].split()
        return repr(rest[0][:20]) if rest else "the end of the pattern"

    def fail(self, cause: str, at: int | None = None) -> NoReturn:
        raise PatternError(self.text, 1 + (self.at if at is None else at), cause)
