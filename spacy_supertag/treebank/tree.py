"""The tree type. Nothing here recurses: a long sentence can nest deeper than Python's stack."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ._nodes import Node, preorder, printed, read_printed, spans
from .labels import EMPTY_TAG, ROOT, split_label

MAX_DEPTH = 5000

_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}
_BRACKETS = {name: bracket for bracket, name in _ESCAPES.items()}
_UNPRINTABLE = re.compile(r"[][(){}\s]")
_ESCAPED = re.compile("|".join(_BRACKETS))
_WRAPPERS = frozenset({"", ROOT, "ROOT", "S1"})
_UNTAGGED_TRACE = re.compile(r"(?:0|\*|\*\w+\*)(?:-\d+)?")
_TOKEN = re.compile(
    r"\s*(?:\(\s*([^\s()]+)\s+([^\s()]+(?:[^\S \t\r\n]+[^\s()]+)*)\s*\)"  # (tag word)
    r"|\(\s*([^\s()]*)|(\))"
    r"|-NONE-\s+([^\s()]+)(?=\s*\))"  # MASC has one empty category without its brackets
    r"|([^\s()]+))"
)


def escape(word: str) -> str:
    return _UNPRINTABLE.sub(lambda match: _ESCAPES.get(match[0], "_"), word)


def unescape(word: str) -> str:
    return _ESCAPED.sub(lambda match: _BRACKETS[match[0]], word) if "B-" in word else word


class Tree(Node):
    """A phrase with its `children`, or a part-of-speech tag with its `word`.

    `label` is spelled as in the treebank, with function tags and indices. An empty category is
    a word under the tag `-NONE-`. `str(tree)` gives the bracketed form on one line.
    """

    __slots__ = ()

    @classmethod
    def from_string(cls, text: str) -> "Tree":
        """Read one bracketed tree. An outer `TOP`, `ROOT` or unlabelled bracket is dropped."""
        if tree := read_printed(text, Tree, unescape, MAX_DEPTH):
            return unwrap(tree)
        tree, end = scan_tree(text, 0)
        if text[end:].strip():
            raise BracketError("there is more text after the tree", end)
        return tree

    @property
    def category(self) -> str:
        """`NP` for `NP-SBJ-1`."""
        return split_label(self.label).category

    @property
    def function_tags(self) -> tuple[str, ...]:
        """`("SBJ",)` for `NP-SBJ-1`."""
        return split_label(self.label).functions

    def subtrees(self) -> Iterator["Tree"]:
        """This tree and every one inside it, parents first, left to right."""
        return iter(preorder(self))

    def leaves(self) -> list["Tree"]:
        """The tagged words, without empty categories."""
        return [n for n in self.subtrees() if n.word is not None and n.label != EMPTY_TAG]

    def words(self) -> list[str]:
        return [leaf.word or "" for leaf in self.leaves()]

    def find(self, category: str | None = None, function: str | None = None) -> list["Tree"]:
        """The subtrees of this category and with this function tag, parents first.

        `find("PP-TMP")` is `find("PP", "TMP")`.
        """
        wanted = split_label(category or "")
        functions = {*wanted.functions, *filter(None, (function or "").split("-"))}
        return [
            node
            for node in self.subtrees()
            if wanted.category in ("", node.category) and functions.issubset(node.function_tags)
        ]

    def to_nltk(self) -> Any:
        """What `nltk.Tree.fromstring(str(tree))` gives."""
        from nltk import Tree as Theirs

        made: dict[int, Any] = {}
        for node in bottom_up(self):
            parts = [made[id(child)] for child in node.children]
            made[id(node)] = Theirs(node.label, parts if node.word is None else [escape(node.word)])
        return made[id(self)]

    def to_svg(self) -> str:
        """A picture, with the verbs' frames and arrows from gaps to their fillers."""
        from ..pictures.trees import tree_svg  # which needs this module

        return tree_svg(self)

    _repr_svg_ = to_svg

    def pretty(self) -> str:
        """An outline for a terminal."""
        from ..pictures.outline import outline

        return outline(self)

    def __str__(self) -> str:
        return printed(self, escape)

    def __repr__(self) -> str:
        return f"Tree.from_string({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and str(self) == str(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree.from_string, (str(self),)


class BracketError(ValueError):
    """Bracketed text is malformed at the character offset `position`."""

    def __init__(self, cause: str, position: int = 0) -> None:
        super().__init__(cause)
        self.position = position


def scan_tree(text: str, start: int) -> tuple[Tree, int]:
    """The tree that begins at `start`, and the offset of its end."""
    stack: list[Tree] = []
    for match in _TOKEN.finditer(text, start):
        tag, word, label, closer, trace, stray = match.groups()
        if label is not None:
            if len(stack) == MAX_DEPTH:
                raise BracketError(f"the tree nests more than {MAX_DEPTH} levels deep", start)
            if not label and stack and (stack[-1].label or stack[-1].children):
                raise BracketError(
                    "the tree is not closed, or has a bracket without a label", start
                )
            stack.append(Tree(label))
            continue
        if tag is not None:
            node = Tree(tag, (), unescape(word))
        elif trace and stack:
            node = Tree(EMPTY_TAG, (), trace)
        elif closer and stack:
            node = stack.pop()
            if not node.children:
                raise BracketError(f"the bracket ({node.label}) is empty", match.end())
            if len(node.children) > 1 and not node.children[0].label:
                raise BracketError("the tree has a bracket without a label", start)
            if node.label.startswith(EMPTY_TAG):
                raise BracketError(f"{EMPTY_TAG} stands over a phrase", match.end())
        elif closer:
            raise BracketError("a closing bracket has no opening one", match.end())
        else:
            raise BracketError(
                f"the word {(stray or trace)[:40]!r} has no tag of its own", match.end()
            )
        if not stack:
            return unwrap(node), match.end()
        stack[-1].children.append(node)
    raise BracketError("the tree is not closed" if stack else "there is no tree", start)


def unwrap(tree: Tree) -> Tree:
    """Drop outer wrappers. One that holds several trees stays, as `TOP`."""
    if not tree.label and len(tree.children) > 1:
        _from_corpus_search(tree)
    while tree.label in _WRAPPERS and len(tree.children) == 1:
        tree = tree.children[0]
    if tree.label in _WRAPPERS and tree.children:
        tree.label = ROOT
    return tree


def _from_corpus_search(wrapper: Tree) -> None:
    """The Penn historical corpora (`.psd`) put an id beside a tree, and have no `-NONE-`."""
    parts = [child for child in wrapper.children if child.label not in ("ID", "METADATA")]
    if 0 < len(parts) < len(wrapper.children):
        wrapper.children = parts
        for leaf in wrapper.leaves():
            if _UNTAGGED_TRACE.fullmatch(leaf.word or "") and not leaf.label.startswith("NUM"):
                leaf.children, leaf.word = [Tree(EMPTY_TAG, (), leaf.word)], None


def bottom_up(tree: Tree) -> list[Tree]:
    """Every subtree, children before their parent."""
    return preorder(tree)[::-1]


def word_spans(tree: Tree, first: int = 0) -> list[tuple[Tree, int, int]]:
    """Every subtree with its first word and the one past its last, parents first."""
    return spans(tree, first, EMPTY_TAG)


def filtered(
    tree: Tree, keep: Callable[[Tree], bool], relabel: Callable[[Tree], str] | None = None
) -> Tree | None:
    """A copy without the subtrees that fail `keep`, or the phrases that this leaves bare."""
    copies: dict[int, Tree] = {}
    for node in bottom_up(tree):
        children = [copies[id(child)] for child in node.children if id(child) in copies]
        if (children or node.word is not None) and keep(node):
            copies[id(node)] = Tree(relabel(node) if relabel else node.label, children, node.word)
    return copies.get(id(tree))


def bare(tree: Tree) -> Tree | None:
    """A copy without function tags, indices or empty categories."""
    return filtered(tree, lambda node: node.label != EMPTY_TAG, lambda node: node.category)


def rooted(tree: Tree) -> Tree:
    """The tree under `ROOT`, as Stanford's tools have it. It shares its nodes."""
    return Tree("ROOT", tree.children if tree.label in _WRAPPERS and tree.children else [tree])


def plain(tree: Tree) -> Tree | None:
    """`bare` and `rooted`: the tree for which Tregex patterns are written. None without words."""
    copy = bare(tree)
    return copy and rooted(copy)
