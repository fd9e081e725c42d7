from collections.abc import Callable, Iterable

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
def printed(tree: Tree, escape: Callable[[str], str]) -> str: ...
def read_printed(
    text: str, kind: type[Tree], unescape: Callable[[str], str], deepest: int
) -> Tree | None: ...
