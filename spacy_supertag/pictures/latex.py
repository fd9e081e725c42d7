"""A tree for LaTeX's `forest` package (Živanović)."""

import re
from typing import Any

from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree
from .canvas import visible
from .view import view

_ESCAPES = {mark: f"\\{mark}" for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\ufffd": "?",
}
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?])(?=`)")
_DEEPEST_INDENT = 30


def _escaped(text: str) -> str:
    return _LIGATURE.sub("{}", "".join(_ESCAPES.get(char, char) for char in visible(text)))


def forest(tree: Tree, *, frames: bool = False, **look: Any) -> str:
    shown = view(tree, frames=frames, **look)

    def opened(node: Tree, text: str, font: str = "") -> str:
        """In braces, since `forest` reads brackets, commas and equals signs itself."""
        content = f"\\{font}{{{_escaped(text)}}}" if font else _escaped(text)
        return f"[{{\\textbf{{{content}}}}}" if id(node) in shown.marked else f"[{{{content}}}"

    lines = [r"\begin{forest}"]
    stack: list[tuple[Tree | None, int]] = [(shown.tree, 0)]
    while stack:
        node, depth = stack.pop()
        indent = "  " * min(depth, _DEEPEST_INDENT)
        if node is None:
            lines[-1] += "]"
        elif node.word is None:
            lines.append(indent + opened(node, node.label))
            stack += [(None, 0), *((child, depth + 1) for child in reversed(node.children))]
        elif node.label == EMPTY_TAG:
            lines.append(f"{indent}{opened(node, node.word, 'textit')}]")
        else:
            lines.append(f"{indent}{opened(node, node.label)} {opened(node, node.word)}]]")
    lines.append(r"\end{forest}")
    if shown.legend:
        items = (f"\\item[{{{_escaped(k)}}}] {_escaped(v)}" for k, v in shown.legend.items())
        lines += [r"\begin{description}", *items, r"\end{description}"]
    return "\n".join(lines)
