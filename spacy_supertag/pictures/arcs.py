"""Dependencies as SVG: an arrow from each head to its dependent."""

from itertools import accumulate

from ..treebank.conllu import Sentence
from .canvas import FAINT, INK, LABEL, MARGIN, SMALL, SPACING, Canvas, Explain, lanes, width_of

_LANE = 11


def arcs_svg(sentence: Sentence, tooltips: Explain | None = None) -> str:
    """A relation is written at its dependent's end, where no other can be."""
    canvas = Canvas(tooltips)
    widths = [
        SPACING + max(width_of(w.text), width_of(w.pos, SMALL), width_of(w.relation, SMALL))
        for w in sentence
    ]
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
        canvas.label(x, base + 13, word.relation, LABEL)
        canvas.text(x, base + 30, word.text, INK, 'font-weight="bold"')
        canvas.label(x, base + 45, word.pos, FAINT)
    return canvas.svg(lefts[-1] + MARGIN, base + 45 + MARGIN)
