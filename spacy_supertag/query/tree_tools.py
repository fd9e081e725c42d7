"""Gives `Tree` its patterns and pictures, which are built on it and so cannot be imported by it.

Each is imported when it is first used.
"""

from itertools import islice
from typing import TYPE_CHECKING, Any

from ..treebank.tree import Tree, provide_tools

if TYPE_CHECKING:
    from .matches import Match


class _Tools:
    def search(
        self, tree: Tree, pattern: str, full: bool, each: Any, limit: int | None
    ) -> list["Match"]:
        from .matches import Sentence
        from .tregex.pattern import compiled

        return list(islice(compiled(pattern, each).search(Sentence(tree), full), limit))

    def svg(self, tree: Tree, **look: Any) -> str:
        from ..pictures.trees import tree_svg

        return tree_svg(tree, **look)

    def outline(self, tree: Tree, **look: Any) -> str:
        from ..pictures.outline import outline

        return outline(tree, **look)

    def latex(self, tree: Tree, **look: Any) -> str:
        from ..pictures.latex import forest

        return forest(tree, **look)


provide_tools(_Tools())
