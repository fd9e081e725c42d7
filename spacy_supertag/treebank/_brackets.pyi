from collections.abc import Callable

from .tree import Tree

def scan_regular(
    text: str,
    at: int,
    kind: type[Tree],
    unescape: Callable[[str], str],
    deepest: int,
    empty_tag: str,
) -> tuple[Tree, int] | None: ...
def spoken_leaves(tree: Tree, empty_tag: str) -> list[Tree]: ...
def spoken_copy(
    tree: Tree, kind: type[Tree], relabel: Callable[[str], str], empty_tag: str, shares: bool
) -> Tree | None: ...
