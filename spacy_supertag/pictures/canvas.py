"""The few shapes that our pictures need. The font is monospaced, so widths are known."""

import html
import unicodedata
from collections.abc import Callable, Sequence

Explain = Callable[[str], str | None]

INK, LABEL, FRAME, FAINT, ARROW = "#1a1a1a", "#14568c", "#a8380f", "#6e6e6e", "#1d7a46"
LINE, SHADE = "#a0a0a0", "#fff1b8"
MARGIN, SPACING = 8, 7
LARGE, SMALL = 13, 11  # in pixels, for words and for labels
_CHARACTER = 0.605  # the width of one, as a share of the font's size


def visible(text: str) -> str:
    """Without the characters that XML forbids, or that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join("\ufffd" if _is_unsafe(char) else char for char in text)


def _is_unsafe(char: str) -> bool:
    reorders = "\u202a" <= char <= "\u202e" or "\u2066" <= char <= "\u2069"
    return unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" or reorders


def escaped(text: str) -> str:
    return html.escape(visible(text))


def width_of(text: str, size: int = LARGE) -> float:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return _CHARACTER * size * (len(text) + wide)


def lanes(extents: Sequence[tuple[int, int]]) -> list[int]:
    """A level from 0 up for each `(first, past)`, above all shorter ones that it overlaps."""
    heights = [0] * max((past for _, past in extents), default=0)
    levels = [0] * len(extents)
    for i in sorted(range(len(extents)), key=lambda i: extents[i][1] - extents[i][0]):
        first, past = extents[i]
        levels[i] = max(heights[first:past], default=0)
        heights[first:past] = [levels[i] + 1] * (past - first)
    return levels


def _opening(x: float, y: float, colour: str, style: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {style}'.rstrip() + ">"


class Canvas:
    """`explain` gives the tooltip of a label."""

    def __init__(self, explain: Explain | None = None) -> None:
        self._parts: list[str] = []
        self._explain = explain

    def text(self, x: float, y: float, text: str, colour: str, style: str = "") -> None:
        self._parts.append(f"{_opening(x, y, colour, style)}{escaped(text)}</text>")

    def label(self, x: float, y: float, text: str, colour: str, style: str = "") -> None:
        meaning = self._explain and self._explain(text)
        title = f"<title>{escaped(meaning)}</title>" if meaning else ""
        opening = _opening(x, y, colour, f'font-size="{SMALL}" {style}')
        self._parts.append(f"{opening}{escaped(text)}{title}</text>")

    def line(self, path: str, colour: str = LINE) -> None:
        self._parts.append(f'<path d="{path}" fill="none" stroke="{colour}"/>')

    def shade(self, x: float, y: float, width: float, height: float) -> None:
        size = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
        self._parts.append(f'<rect class="mark" {size} rx="4" fill="{SHADE}"/>')

    def arrowhead(self, x: float, y: float, points_up: bool, colour: str) -> None:
        path = f"M{x:.1f} {y:.1f}l-3.5 {7 if points_up else -7}h7z"
        self._parts.append(f'<path class="arrow" d="{path}" fill="{colour}"/>')

    def svg(self, width: float, height: float) -> str:
        """On white, so that it can be read in a dark notebook."""
        size = f'width="{width:.0f}" height="{height:.0f}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} '
            f'viewBox="0 0 {width:.0f} {height:.0f}" '
            f'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{LARGE}" '
            f'text-anchor="middle"><rect {size} fill="#fff"/>{"".join(self._parts)}</svg>'
        )
