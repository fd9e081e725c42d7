from collections.abc import Callable, Sequence
from typing import Any

from ...treebank.tree import Tree

NONE: int
INSTRUCTIONS: tuple[str, ...]
RELATIONS: tuple[str, ...]

class Machine:
    def __init__(
        self, program: Any, head_position: Callable[..., int], empty_tag: str, most_steps: int
    ) -> None: ...
    def search(
        self, tree: Tree | None, lemmas: Sequence[str] | None, first_only: bool, most: int
    ) -> list[tuple[int, ...]]: ...
    def node(self, number: int) -> tuple[Tree, bool, int, int]: ...
