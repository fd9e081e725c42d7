"""The tree type. Nothing here recurses: a long sentence can nest deeper than Python's stack."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Protocol

from ._brackets import scan_regular, spoken_copy, spoken_leaves
from ._nodes import Node, preorder, printed, spans
from .labels import EMPTY_TAG, ROOT, category_of, split_label

MAX_DEPTH = 5000

_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}
_BRACKETS = {name: bracket for bracket, name in _ESCAPES.items()}
_UNPRINTABLE = re.compile(r"[][(){}\s]")
_ESCAPED = re.compile("|".join(_BRACKETS))
_WRAPPERS = frozenset({"", ROOT, "ROOT", "S1"})
_PATTERN_MARKS = re.compile(r"\S\s+\S|.[<>|]|[<>].|^[/@!(].|^__$|\w\$[-+.,\w]|=[^\W\d]")
_UNTAGGED_TRACE = re.compile(r"(?:0|\*|\*\w+\*)(?:-\d+)?")
_TOKEN = re.compile(
    r"\s*(?:\(\s*([^\s()]+)\s+([^\s()]+(?:[^\S \t\r\n]+[^\s()]+)*)\s*\)"  # (tag word)
    r"|\(\s*([^\s()]*)|(\))"
    r"|-NONE-\s+([^\s()]+)(?=\s*\))"  # MASC has one empty category without its brackets
    r"|([^\s()]+))"
)


@lru_cache(maxsize=1024)  # mostly the same few punctuation marks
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
        tree, end = scan_tree(text, 0)
        if text[end:].strip():
            raise BracketError("there is more text after the tree", end)
        return tree

    @property
    def category(self) -> str:
        """`NP` for `NP-SBJ-1`."""
        return category_of(self.label)

    @property
    def function_tags(self) -> tuple[str, ...]:
        """`("SBJ",)` for `NP-SBJ-1`."""
        return split_label(self.label).functions

    def subtrees(self) -> Iterator["Tree"]:
        """This tree and every one inside it, parents first, left to right."""
        return iter(preorder(self))

    def leaves(self) -> list["Tree"]:
        """The tagged words, without empty categories."""
        return spoken_leaves(self, EMPTY_TAG)

    def words(self) -> list[str]:
        return [leaf.word or "" for leaf in self.leaves()]

    def find(self, category: str | None = None, function: str | None = None) -> list["Tree"]:
        """The subtrees of this category and with this function tag, parents first.

        `find("PP-TMP")` is `find("PP", "TMP")`.
        """
        found = labelled(self, category, function)
        if not found:
            warn_of_pattern(category, function)
        return found

    def to_nltk(self) -> Any:
        """What `nltk.Tree.fromstring(str(tree))` gives."""
        from nltk import Tree as Theirs

        made: dict[int, Any] = {}
        for node in bottom_up(self):
            parts = [made[id(child)] for child in node.children]
            made[id(node)] = Theirs(node.label, parts if node.word is None else [escape(node.word)])
        return made[id(self)]

    def search(
        self, pattern: str, *, full: bool = True, each: str = "names", limit: int | None = None
    ) -> list[Any]:
        """The first `limit` `Match`es of a Tregex pattern in this tree under `ROOT`, parents first.

        `full=False` hides function tags and empty categories. There is a match for each node and
        choice of named nodes. `each="node"` gives a node once at most, and `each="way"` once for
        every way in which it fits, as Tregex does.
        """
        return _tools.search(self, pattern, full, each, limit)

    def to_svg(
        self,
        *,
        empty_categories: bool = True,
        function_tags: bool = True,
        frames: bool = True,
        mark: Any = None,
        explain: bool = False,
    ) -> str:
        """A picture, with the verbs' frames and arrows from gaps to their fillers.

        The first three options hide what they name. `mark` is a span, a match, a subtree or the
        words `(start, end)`. `explain` adds a legend of the labels.
        """
        shown = {"empty_categories": empty_categories, "function_tags": function_tags}
        return _tools.svg(self, **shown, frames=frames, mark=mark, explain=explain)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def pretty(self, **look: Any) -> str:
        """An outline for a terminal. It takes the options of `to_svg`."""
        return _tools.outline(self, **look)

    def to_latex(self, **look: Any) -> str:
        """A `forest` environment. It takes the options of `to_svg`, with `frames` off at first."""
        return _tools.latex(self, **look)

    def __str__(self) -> str:
        return printed(self, escape)

    def __repr__(self) -> str:
        return f"Tree.from_string({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and str(self) == str(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree.from_string, (str(self),)


class Tools(Protocol):
    """What `Tree` asks of the layers above it. The package provides them when it is imported."""

    def search(
        self, tree: Tree, pattern: str, full: bool, each: Any, limit: int | None
    ) -> list[Any]: ...
    def svg(self, tree: Tree, **look: Any) -> str: ...
    def outline(self, tree: Tree, **look: Any) -> str: ...
    def latex(self, tree: Tree, **look: Any) -> str: ...


_tools: Tools


def provide_tools(tools: Tools) -> None:
    global _tools
    _tools = tools


def labelled(tree: Tree, category: str | None, function: str | None) -> list[Tree]:
    wanted = split_label(category or "")
    functions = {*wanted.functions, *filter(None, (function or "").split("-"))}
    return [
        node
        for node in tree.subtrees()
        if wanted.category in ("", node.category) and functions.issubset(node.function_tags)
    ]


def warn_of_pattern(*labels: str | None) -> None:
    """Warn the caller of `find` who gave it a pattern in place of a label."""
    pattern = next(filter(_PATTERN_MARKS.search, filter(None, labels)), None)
    if pattern is not None:
        warnings.warn(
            f"find takes a label, such as 'NP' or 'PP-TMP', so {pattern!r} finds nothing. "
            f"For a Tregex pattern use search({pattern!r}).",
            stacklevel=3,
        )


class BracketError(ValueError):
    """Bracketed text is malformed at the character offset `position`."""

    def __init__(self, cause: str, position: int = 0) -> None:
        super().__init__(cause)
        self.position = position


def scan_tree(text: str, start: int) -> tuple[Tree, int]:
    """The tree that begins at `start`, and the offset of its end."""
    if regular := scan_regular(text, start, Tree, unescape, MAX_DEPTH, EMPTY_TAG):
        return unwrap(regular[0]), regular[1]
    return scan_closely(text, start)


def scan_closely(text: str, start: int) -> tuple[Tree, int]:
    """The same, slowly. It knows the treebanks' slips, and says what is wrong with a tree."""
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
    return spoken_copy(tree, Tree, category_of, EMPTY_TAG, False)


def rooted(tree: Tree) -> Tree:
    """The tree under `ROOT`, as Stanford's tools have it. It shares its nodes."""
    return Tree("ROOT", tree.children if tree.label in _WRAPPERS and tree.children else [tree])


def plain(tree: Tree) -> Tree | None:
    """`bare` and `rooted`: the tree for which Tregex patterns are written. None without words.

    It shares the subtrees that need no change.
    """
    copy = spoken_copy(tree, Tree, category_of, EMPTY_TAG, True)
    return copy and rooted(copy)
