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
def printed(tree: Tree, escape: Callable[[str], str]) -> str: ...
def read_printed(
    text: str, kind: type[Tree], unescape: Callable[[str], str], deepest: int
) -> Tree | None: ...
