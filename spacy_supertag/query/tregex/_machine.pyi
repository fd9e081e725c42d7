from collections.abc import Callable
from typing import Any

from ...treebank.tree import Tree

NONE: int
INSTRUCTIONS: tuple[str, ...]
RELATIONS: tuple[str, ...]

class Machine:
    def __init__(self, program: Any, head_position: Callable[..., int], empty_tag: str) -> None: ...
    def search(self, tree: Tree, first_only: bool) -> list[tuple[int, ...]]: ...
    def node(self, number: int) -> tuple[Tree, bool, int, int]: ...
