"""What a search gives: a node of a tree, which knows its words and can be a row of a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from spacy.tokens import Span

from ..semantics.head_words import head_word
from ..treebank.labels import split_label
from ..treebank.tree import Tree, plain, rooted
from .lemmas import lemmas_of

NODE_COLUMNS = ("text", "label", "head", "lemma", "tag", "words", "start", "end")


class Sentence:
    """A tree to search, whose text is its words. Subclasses know a Doc's text, or a file's.

    `first` and `past` number the words from 0, without empty categories.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._plain: Tree | None = None

    def searched(self, full: bool) -> Tree | None:
        """The tree under `ROOT`, as Tregex has it. None for a plain tree without words."""
        if full:
            return rooted(self.tree)
        self._plain = self._plain or plain(self.tree)
        return self._plain

    @cached_property
    def words(self) -> list[str]:
        return self.tree.words()

    @cached_property
    def lemmas(self) -> Sequence[str]:
        return lemmas_of(self.tree)

    def text_of(self, first: int, past: int) -> str:
        return " ".join(self.words[first:past])

    def offsets(self, first: int, past: int) -> tuple[int, int] | None:
        """The characters at which these words start and end, if that is known."""
        start = sum(map(len, self.words[:first])) + first
        return (start, start + len(self.text_of(first, past))) if first < past else None

    def locate(self, first: int, past: int, label: str) -> Span | None:
        return None


class _Column(str):
    """A key of a match's row. The column `x` is a text, where the node `x` is a match."""


class Match(Mapping[str, Any]):
    """A node that a pattern matched. `match["name"]` is the one that the pattern named so.

    `dict(match)` is `match.to_dict()`, so `pandas.DataFrame` takes a list of matches.
    """

    def __init__(self, sentence: Sentence, tree: Tree, is_word: bool, start: int, end: int) -> None:
        self.tree = tree  # for a word, that word with its tag
        self.label = (tree.word or "") if is_word else tree.label
        self.start, self.end = start, end  # its words, counted without empty categories
        self.span = sentence.locate(start, end, split_label(tree.label).unindexed)
        self.named: dict[str, Match | None] = {}
        self._sentence = sentence

    @property
    def text(self) -> str:
        return self._sentence.text_of(self.start, self.end) if self.span is None else self.span.text

    def to_dict(self) -> dict[str, Any]:
        """`NODE_COLUMNS` of this node, and the same for each named one: `x`, `x_label` and so on.

        `head`, `lemma` and `tag` are of its head word, and `start` and `end` count characters.
        """
        return dict(self._row)

    @cached_property
    def _row(self) -> dict[str, Any]:
        return dict(zip(columns(self.named), cells(self, self.named), strict=True))

    def __getitem__(self, name: str) -> Any:
        """None if that part of the pattern was optional, or an alternative that was not taken."""
        if name in self.named and not isinstance(name, _Column):
            return self.named[name]
        if name not in self._row:
            raise KeyError(f"No node is named {name!r}. The names are {list(self.named)}.")
        return self._row[name]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.named.get(name) is not None

    def __iter__(self) -> Iterator[str]:
        return map(_Column, columns(self.named))

    def __len__(self) -> int:
        return len(NODE_COLUMNS) * (1 + len(self.named))

    # Two matches with the same row may be of different sentences.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        named = "".join(f", {name}={one.text!r}" for name, one in self.named.items() if one)
        return f"Match({self.label} {self.text!r}{named})"


def columns(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names of `cells`, in a table that also has the columns `taken`."""
    found = [(one, False) for one in NODE_COLUMNS]
    for name in names:
        found += [(name, True), *((f"{name}_{one}", False) for one in NODE_COLUMNS[1:])]
    chosen = [*(name for name, is_chosen in found if is_chosen), *taken]
    return [name if is_chosen else unlike(name, chosen) for name, is_chosen in found]


def unlike(column: str, chosen: Sequence[str]) -> str:
    """A column of ours gives way to a name that the user chose: `head` becomes `match_head`."""
    return unlike(f"match_{column}", chosen) if column in chosen else column


def cells(match: Match, names: Iterable[str]) -> list[Any]:
    return [cell for node in (match, *map(match.named.get, names)) for cell in _cells(node)]


def _cells(node: Match | None) -> list[Any]:
    if node is None:
        return [None] * len(NODE_COLUMNS)
    sentence = node._sentence
    head: list[str | None] = [None] * 3
    if leaf := head_word(node.tree):
        number = node.start + next(i for i, one in enumerate(node.tree.leaves()) if one is leaf)
        head = [leaf.word, sentence.lemmas[number], leaf.category]
    offsets = sentence.offsets(node.start, node.end) or (None, None)
    return [node.text, node.label, *head, node.end - node.start, *offsets]
