"""A tree as SVG: the words on one line, and arrows below them from gaps to their fillers."""

from dataclasses import dataclass
from typing import Any

from ..treebank.frames import split_supertag
from ..treebank.gaps import Gaps
from ..treebank.labels import EMPTY_TAG
from ..treebank.tree import Tree, bottom_up
from .canvas import (
    ARROW,
    FAINT,
    FRAME,
    INK,
    LABEL,
    LARGE,
    MARGIN,
    SMALL,
    SPACING,
    Canvas,
    Explain,
    lanes,
    width_of,
)
from .view import view

_LEVEL, _LANE, _NESTING = 28, 11, 9
_LEGEND_LINE = 17


@dataclass
class _Box:
    """The room of a subtree. Its label stays inside, so no two labels can touch."""

    label: str
    width: float
    height: int
    left: float = MARGIN
    x: float = 0.0
    first: int = 0  # counted in leaves, empty ones too
    past: int = 0


def _boxes(tree: Tree) -> dict[int, _Box]:
    boxes: dict[int, _Box] = {}
    for node in bottom_up(tree):
        label = "" if node.label == EMPTY_TAG else node.label
        below = [boxes[id(child)] for child in node.children]
        word = width_of(node.word or "", LARGE if label else SMALL)
        own = max(width_of(label, SMALL), word) + SPACING
        height = max((box.height + 1 for box in below), default=0)
        boxes[id(node)] = _Box(label, max(own, sum(box.width for box in below)), height)
    leaves = 0
    for node in tree.subtrees():
        box, below = boxes[id(node)], [boxes[id(child)] for child in node.children]
        box.first, leaves = leaves, leaves + (not below)
        left = box.left + (box.width - sum(child.width for child in below)) / 2
        for child in below:
            child.left, left = left, left + child.width
    for node in bottom_up(tree):
        box, below = boxes[id(node)], [boxes[id(child)] for child in node.children]
        middle = (below[0].x + below[-1].x) / 2 if below else box.left + box.width / 2
        half = width_of(box.label, SMALL) / 2
        box.x = min(max(middle, box.left + half), box.left + box.width - half)
        box.past = below[-1].past if below else box.first + 1
    return boxes


def _draw_arrows(canvas: Canvas, tree: Tree, boxes: dict[int, _Box], top: float) -> float:
    """Return the height that they take."""
    gaps = Gaps(tree)
    links = [
        (boxes[id(node)], boxes[id(antecedent)])
        for node in tree.subtrees()
        if (antecedent := gaps.antecedent(node)) is not None
    ]
    if not links:
        return 0
    fillers = list({id(filler): filler for _, filler in links}.values())
    depths = dict(zip(map(id, fillers), lanes([(f.first, f.past) for f in fillers]), strict=True))
    levels = lanes([(min(a.first, b.first), max(a.past, b.past)) for a, b in links])
    first_lane = top + _NESTING * max(depths.values()) + 14
    for (gap, filler), level in zip(links, levels, strict=True):
        start, end = filler.left + SPACING / 2, filler.left + filler.width - SPACING / 2
        x, y = end - 5 if gap.x > filler.x else start + 5, top + _NESTING * depths[id(filler)]
        canvas.line(f"M{start:.1f} {y - 3}v3H{end:.1f}v-3", ARROW)
        canvas.line(f"M{gap.x:.1f} {top - 3}V{first_lane + _LANE * level}H{x:.1f}V{y + 2}", ARROW)
        canvas.arrowhead(x, y + 1, True, ARROW)
    return first_lane + _LANE * max(levels) - top


def _draw_legend(canvas: Canvas, legend: dict[str, str], top: float) -> float:
    """Return the width that it takes."""
    column = max(map(width_of, legend)) + 2 * SPACING
    for line, (name, text) in enumerate(legend.items(), 1):
        canvas.text(MARGIN, top + _LEGEND_LINE * line, name, LABEL, 'text-anchor="start"')
        canvas.text(MARGIN + column, top + _LEGEND_LINE * line, text, FAINT, 'text-anchor="start"')
    return column + max(map(width_of, legend.values()))


def tree_svg(tree: Tree, tooltips: Explain | None = None, **look: Any) -> str:
    shown = view(tree, **look)
    tree = shown.tree
    canvas, boxes = Canvas(tooltips), _boxes(tree)
    root = boxes[id(tree)]
    tags = MARGIN + 11 + _LEVEL * root.height
    shaded = 0  # the leaves up to here lie in a marked phrase
    for node in tree.subtrees():
        if id(node) in shown.marked and (box := boxes[id(node)]).first >= shaded:
            top, shaded = tags - _LEVEL * box.height - 14, box.past
            canvas.shade(box.left, top, box.width, tags + 23 - top)
    for node in tree.subtrees():
        box, below = boxes[id(node)], [boxes[id(child)] for child in node.children]
        y = tags - _LEVEL * box.height
        if below:
            ends = min(below[0].x, box.x), max(below[-1].x, box.x)
            drops = "".join(
                f"M{one.x:.1f} {y + 11}V{tags - _LEVEL * one.height - (11 if one.label else -4)}"
                for one in below
            )
            canvas.line(f"M{box.x:.1f} {y + 4}v7M{ends[0]:.1f} {y + 11}H{ends[1]:.1f}{drops}")
        if box.label:
            has_frame = not below and split_supertag(box.label)[1] is not None
            canvas.label(box.x, y, box.label, FRAME if has_frame else LABEL)
        if node.word is not None and box.label:
            canvas.text(box.x, tags + 18, node.word, INK, 'font-weight="bold"')
        elif node.word is not None:
            canvas.label(box.x, tags + 18, node.word, FAINT, 'font-style="italic"')
    bottom = tags + 26 + _draw_arrows(canvas, tree, boxes, tags + 26)
    width = max(root.width, _draw_legend(canvas, shown.legend, bottom) if shown.legend else 0)
    bottom += _LEGEND_LINE * len(shown.legend) + 4 * bool(shown.legend)
    return canvas.svg(width + 2 * MARGIN, bottom + MARGIN)
