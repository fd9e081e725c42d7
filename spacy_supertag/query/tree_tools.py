"""Gives `Tree` its patterns and pictures, which are built on it and so cannot be imported by it.

Each is imported when it is first used.
"""

from typing import TYPE_CHECKING, Any

from ..treebank.tree import Tree, provide_tools

if TYPE_CHECKING:
    from .tregex.pattern import Match


class _Tools:
    def search(self, tree: Tree, pattern: str, each: Any) -> list["Match"]:
        from .tregex.pattern import compiled

        return compiled(pattern, each).search(tree)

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
