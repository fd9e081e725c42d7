"""A tree as text that grows downwards, so that a long sentence still fits a terminal."""

from ..treebank.gaps import Gaps
from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree
from .canvas import visible
from .trees import shown_labels

_WORDS_A_LINE, _FILLER_WORDS = 6, 4


def outline(tree: Tree) -> str:
    gaps, framed = Gaps(tree), shown_labels(tree)

    def word(leaf: Tree) -> str:
        if leaf.label != EMPTY_TAG:
            return f"{leaf.word}/{framed.get(id(leaf), leaf.label)}"
        filler = gaps.antecedent(leaf)
        words = filler.words() if filler else []
        shown = " ".join(words[:_FILLER_WORDS] + ["…"] * (len(words) > _FILLER_WORDS))
        return f"{leaf.word} → {shown}" if shown else str(leaf.word)

    lines, stack = [], [(tree, "", "")]
    while stack:
        node, branch, indent = stack.pop()
        children = node.children
        if node.word is not None:
            lines.append(branch + word(node))
        elif len(children) <= _WORDS_A_LINE and all(one.word is not None for one in children):
            lines.append(f"{branch}{node.label}  {' '.join(map(word, children))}")
        else:
            lines.append(branch + node.label)
            stack.append((children[-1], f"{indent}└─ ", f"{indent}   "))
            stack += [(child, f"{indent}├─ ", f"{indent}│  ") for child in children[-2::-1]]
    return "\n".join(map(visible, lines))
