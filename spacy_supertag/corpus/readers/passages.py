"""Cutting a stream of lines into pieces that a pipeline can take one by one."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Literal, NamedTuple

from ...files.decoding import LINE_ENDS, NO_TEXT, pieces_of
from ...files.reading import joined_lines
from .located import Located

Layout = Literal["paragraphs", "lines", "tokenized"]

LONGEST_BLOCK = 10_000_000  # characters of a paragraph of markup, whose offsets take 16 bytes each

# A longer paragraph is cut at the first safe place past the shorter length.
_ENOUGH, _TOO_LONG = 10_000, 100_000
_SAFE_CUT = re.compile(r"(?<=[\s(][a-z]{2})[a-z]{2,}[.?!][\"”]?\s+(?=[\"“]?[A-Z][a-z])")
_SAFE_CUT_SIZE = 200
_LESS_SAFE_CUTS = [re.compile(rf"(?s:.*){end}") for end in (r"[.?!。]\s", r"[\r\n]", r"\s")]


class Block(NamedTuple):
    """A paragraph, or a part of a long one. A heading, or a line of `--lines`, is one sentence."""

    text: Located
    line: int
    is_sentence: bool = False
    opens_paragraph: bool = True


def split_lines(text: str) -> list[str]:
    """What `read_raw_lines` would give for a file with this text."""
    return list(pieces_of(io.StringIO(text, newline="")))


def blocks(lines: Iterable[str], layout: Layout, name: str = "the text") -> Iterator[Block]:
    """The blocks of plain text, as they are written there."""
    return _paragraphs(lines) if layout == "paragraphs" else _lines(joined_lines(lines, name))


def _is_blank(line: str) -> bool:
    return not line.strip("\ufeff\x1a").strip()


def _line_ends(text: str) -> int:
    return text.count("\n") or text.count("\r")


def _paragraphs(lines: Iterable[str]) -> Iterator[Block]:
    pending, start, number = "", 0, 1  # and where it begins
    searched, is_first, at_line_start = _ENOUGH, True, True
    for line in chain(lines, ["\n", "\n"]):
        is_damaged = NO_TEXT in line  # then it is a block of its own, and the only one lost
        if is_damaged and not _is_blank(pending):
            yield Block(Located.at(pending, start), number, False, is_first)
            pending, start, number = "", start + len(pending), number + _line_ends(pending)
        pending += line
        is_last = is_damaged or (at_line_start and line.endswith(LINE_ENDS) and _is_blank(line))
        at_line_start = line.endswith(LINE_ENDS)
        while cut := _cut(pending, searched) or (is_last and len(pending)):
            if not _is_blank(part := pending[:cut]):
                yield Block(Located.at(part, start), number, False, is_first)
                is_first = False
            number += _line_ends(part)
            pending, start, searched = pending[cut:], start + cut, _ENOUGH
        searched = max(_ENOUGH, len(pending) - _SAFE_CUT_SIZE)
        is_first |= is_last


def _cut(pending: str, searched: int) -> int:
    """Where to cut a paragraph that has grown too long, or else 0."""
    if safe := _SAFE_CUT.search(pending, searched, _TOO_LONG):
        return safe.end()
    if len(pending) < _TOO_LONG:
        return 0
    cuts = (pattern.match(pending, _ENOUGH, _TOO_LONG) for pattern in _LESS_SAFE_CUTS)
    return next((cut.end() for cut in cuts if cut), _TOO_LONG)


def _lines(lines: Iterable[str]) -> Iterator[Block]:
    start, is_first = 0, True
    for number, line in enumerate(lines, 1):
        if not (is_blank := _is_blank(line)):
            yield Block(Located.at(line, start), number, True, is_first)
        start, is_first = start + len(line), is_blank


def passages(lines: Iterable[str]) -> Iterator[str]:
    """Paragraphs, with single spaces between their words. A long one comes in several parts."""
    return _single_spaced(_paragraphs(lines))


def whole_lines(lines: Iterable[str]) -> Iterator[str]:
    """Each line that has words, with single spaces between them."""
    return _single_spaced(blocks(lines, "lines"))


def _single_spaced(found: Iterable[Block]) -> Iterator[str]:
    return filter(None, (" ".join(block.text.normalised().text.split()) for block in found))
