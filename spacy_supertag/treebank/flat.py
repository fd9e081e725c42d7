"""The trees of many sentences as one array, which compiled code makes and reads.

A node is a row: its label, its parent, the first node past its subtree, its first word, the word
past its last, and its index or 0. Nodes lie parents first, and empty categories are among them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..util.arrays import Ints, numbered
from . import _flat
from ._flat import Category, LabelTable, Trace, Trait
from .frames import label_code, verb_form
from .heads import HEAD_RULES, NEVER_HEADS
from .labels import EMPTY_TAG, PUNCTUATION_TAGS, is_verb, split_label, split_trace
from .tree import Tree, escape, word_spans

LABEL, PARENT, PAST, START, END, INDEX = range(6)

# A label, and for `-NONE-` the word under it.
Entry: TypeAlias = tuple[str, str | None]

_CATEGORIES = numbered(
    [
        *Category.__members__,
        *HEAD_RULES,
        *sorted({name for rules in HEAD_RULES.values() for _, names in rules for name in names}),
        *sorted(NEVER_HEADS),
    ]
)
_TRACES = {
    "*": Trace.NP_TRACE,
    "*T*": Trace.WH_TRACE,
    "*RNR*": Trace.RIGHT_NODE,
    "*ICH*": Trace.EXTRAPOSED,
    "*EXP*": Trace.EXPLETIVE,
}
_ANY_CHILD, _LAST_RESORT = 100, 102  # ranks after those of every search


@cache
def head_ranks() -> NDArray[np.uint8]:
    """`heads.find_head` as a table. A search's rank is odd if it runs from the right."""
    ranks = np.full((len(_CATEGORIES),) * 2, _ANY_CHILD, np.uint8)
    ranks[:, [_CATEGORIES[name] for name in NEVER_HEADS]] = _LAST_RESORT
    for phrase, rules in HEAD_RULES.items():
        for number, (from_right, names) in reversed(list(enumerate(rules))):
            children = [_CATEGORIES[name] for name in names]
            ranks[_CATEGORIES[phrase], children] = 2 * number + from_right
    return ranks


@lru_cache(maxsize=8192)
def described(entry: Entry) -> tuple[tuple[int, int, int], str | None, str | None]:
    """An entry's row of a `LabelTable`, its code in a frame, and its form as a verb."""
    label, word = entry
    (category, functions, _, _), code = split_label(label), label_code(label)
    has = {
        Trait.SUBJECT: "SBJ" in functions,
        Trait.PREDICATE: "PRD" in functions,
        Trait.VERB: is_verb(category),
        Trait.NOUN: category.startswith("NN"),
        Trait.WH_PHRASE: category.startswith("WH"),
        Trait.PUNCTUATION: category in PUNCTUATION_TAGS,
        Trait.BRACKET: category in ("-LRB-", "-RRB-"),
        Trait.OPENING_QUOTE: category == "``",
        Trait.CLOSING_QUOTE: category == "''",
        Trait.OBJECT: code == "n",
        Trait.COMPLEMENT: code is not None,
    }
    trace = Trace.SPOKEN if word is None else _TRACES.get(split_trace(word)[0], Trace.NULL_ELEMENT)
    traits = sum(trait for trait, holds in has.items() if holds)
    return (_CATEGORIES.get(category, Category.OTHER), traits, trace), code, verb_form(category)


def label_table(entries: Iterable[Entry]) -> LabelTable:
    """There must be at least one entry."""
    own = list(entries)
    rows, codes, forms = map(list, zip(*map(described, own), strict=True))
    names, traces = [name for name, _ in own], [word for _, word in own]
    return LabelTable(np.array(rows, np.int32), head_ranks(), names, traces, codes, forms)


def entry_of(node: Tree) -> Entry:
    return node.label, node.word if node.label == EMPTY_TAG else None


def _printable(word: str) -> str:
    """As in `str(tree)`, a space keeps a last backslash from escaping the bracket after it."""
    return escape(word) + " " * word.endswith("\\")


@dataclass
class Trees:
    """`tags` has those that stand in place of a leaf's own label, by word."""

    nodes: Ints
    labels: LabelTable
    words: Sequence[str]
    tags: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> "Trees":
        """The nodes of one or more trees, in the order of their `subtrees`."""
        entries: dict[Entry, int] = {}
        rows: list[list[int]] = []
        words: list[str] = []
        for tree in trees:
            first, spans = len(rows), word_spans(tree, len(words))
            parents = {id(tree): -1}
            for place, (node, start, end) in enumerate(spans, first):
                label = entries.setdefault(entry_of(node), len(entries))
                rows.append([label, parents[id(node)], place + 1, start, end, 0])
                parents.update(dict.fromkeys(map(id, node.children), place))
            for row in reversed(rows[first + 1 :]):
                rows[row[PARENT]][PAST] = max(rows[row[PARENT]][PAST], row[PAST])
            words += tree.words()
        return cls(np.array(rows, np.int32), label_table(entries), words)

    def __len__(self) -> int:
        return int(np.count_nonzero(self.nodes[:, PARENT] < 0))

    def texts(self) -> list[str]:
        """Each tree's bracketed form."""
        return _flat.printed(self.nodes, self.labels, self.words, self.tags, _printable)

    def tree(self, number: int) -> Tree:
        root = np.flatnonzero(self.nodes[:, PARENT] < 0)[number]
        nodes = self.nodes[root : self.nodes[root, PAST]].copy()
        nodes[1:, PARENT] -= root
        nodes[:, PAST] -= root
        return Tree.from_string(Trees(nodes, self.labels, self.words, self.tags).texts()[0])

    def supertags(self) -> list[str]:
        """Each word's tag, with `.frame` after it for a verb."""
        found = _flat.supertags(self.nodes, self.labels)
        for word, tag in self.tags.items():
            found[word] = tag
        return found
