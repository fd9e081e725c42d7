"""Gives `Tree` its patterns and pictures, which are built on it, so it cannot import them."""

from itertools import islice
from typing import Any

from ..pictures.latex import forest
from ..pictures.outline import outline
from ..pictures.trees import tree_svg
from ..treebank.tree import Tree, provide_tools
from .matches import Match, Sentence
from .tregex.pattern import compiled


class _Tools:
    def search(
        self, tree: Tree, pattern: str, full: bool, each: Any, limit: int | None
    ) -> list[Match]:
        return list(islice(compiled(pattern, each).search(Sentence(tree), full), limit))

    def svg(self, tree: Tree, **look: Any) -> str:
        return tree_svg(tree, **look)

    def outline(self, tree: Tree, **look: Any) -> str:
        return outline(tree, **look)

    def latex(self, tree: Tree, **look: Any) -> str:
        return forest(tree, **look)


provide_tools(_Tools())
