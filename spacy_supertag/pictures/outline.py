"""A tree as text that grows downwards, so that a long sentence still fits a terminal."""

from typing import Any

from ..treebank.gaps import Gaps
from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree
from .canvas import visible
from .view import view

_WORDS_A_LINE, _FILLER_WORDS = 6, 4


def outline(tree: Tree, **look: Any) -> str:
    """What is marked stands between guillemets."""
    seen = view(tree, **look)
    gaps = Gaps(seen.tree)

    def marked(node: Tree, text: str) -> str:
        return f"«{text}»" if id(node) in seen.marked else text

    def word(leaf: Tree) -> str:
        return marked(leaf, spelled(leaf))

    def spelled(leaf: Tree) -> str:
        if leaf.label != EMPTY_TAG:
            return f"{leaf.word}/{leaf.label}"
        filler = gaps.antecedent(leaf)
        words = filler.words() if filler else []
        shown = " ".join(words[:_FILLER_WORDS] + ["…"] * (len(words) > _FILLER_WORDS))
        return f"{leaf.word} → {shown}" if shown else str(leaf.word)

    lines, stack = [], [(seen.tree, "", "")]
    while stack:
        node, branch, indent = stack.pop()
        children = node.children
        if node.word is not None:
            lines.append(branch + word(node))
        elif len(children) <= _WORDS_A_LINE and all(one.word is not None for one in children):
            lines.append(f"{branch}{marked(node, node.label)}  {' '.join(map(word, children))}")
        else:
            lines.append(branch + marked(node, node.label))
            stack.append((children[-1], f"{indent}└─ ", f"{indent}   "))
            stack += [(child, f"{indent}├─ ", f"{indent}│  ") for child in children[-2::-1]]
    if seen.legend:
        width = max(map(len, seen.legend))
        lines += ["", *(f"{name:<{width}}  {text}" for name, text in seen.legend.items())]
    return "\n".join(map(visible, lines))
