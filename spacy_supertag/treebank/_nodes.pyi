from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

from .restoring import Step
from .symbols import Symbol
from .tree import Tree

class Node:
    label: str
    children: list[Tree]
    word: str | None
    def __init__(
        self, label: str, children: Iterable[Tree] = (), word: str | None = None
    ) -> None: ...

def preorder(tree: Tree) -> list[Tree]: ...
def spans(tree: Tree, first: int, empty_tag: str) -> list[tuple[Tree, int, int]]: ...
def named_words(
    tree: Tree,
    name: Callable[[str], str | Literal[True] | None],
    name_in_place: Callable[[str, Tree, int], str],
) -> list[str]: ...
def assembled(
    steps: Sequence[Step],
    words: Sequence[str],
    kind: type[Tree],
    build_empty: Callable[[Symbol, list[Any]], Tree],
    settle: Callable[[Step, list[Tree], list[Any]], list[Any]],
) -> list[Tree]: ...
def printed(tree: Tree, escape: Callable[[str], str]) -> str: ...
