"""Dependencies as SVG: an arrow from each head to its dependent."""

from itertools import accumulate

from ..treebank.conllu import Sentence
from .canvas import FAINT, INK, LABEL, MARGIN, SPACING, Canvas, lanes, width_of

_LANE = 11
_SMALL = 'font-size="11"'


def arcs_svg(sentence: Sentence) -> str:
    """A relation is written at its dependent's end, where no other can be."""
    canvas = Canvas()
    widths = [max(map(width_of, (w.text, w.pos, w.relation))) + SPACING for w in sentence]
    lefts = list(accumulate(widths, initial=float(MARGIN)))
    xs = [left + width / 2 for left, width in zip(lefts, widths, strict=False)]
    arcs = [(word.head, i) for i, word in enumerate(sentence) if word.head not in (i, -1)]
    levels = lanes([(min(arc), max(arc)) for arc in arcs])
    base = MARGIN + 16 + _LANE * max(levels, default=0)
    for (head, dependent), level in zip(arcs, levels, strict=True):
        start = xs[head] + (7 if dependent > head else -7)
        top = base - 16 - _LANE * level
        canvas.line(f"M{start:.1f} {base}V{top}H{xs[dependent]:.1f}V{base - 2}")
        canvas.arrowhead(xs[dependent], base, False, FAINT)
    for word, x in zip(sentence, xs, strict=True):
        canvas.text(x, base + 13, word.relation, LABEL, _SMALL)
        canvas.text(x, base + 30, word.text, INK, 'font-weight="bold"')
        canvas.text(x, base + 45, word.pos, FAINT, _SMALL)
    return canvas.svg(lefts[-1] + MARGIN, base + 45 + MARGIN)
