"""What a paragraph's lines and list markers say about its sentences."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from string import ascii_letters
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .abbreviations import may_end_sentence
from .context import LABELLED

# What stands before a word.
TOUCHING, SPACE, LINE, PARAGRAPH = range(4)

# No sentence ends with one of these.
UNFINISHED = frozenset(
    """, ; - – — -- ( " “ & / a an the of to in on at by for from with and or but as that than is
    are was were be his her their our my your its said""".split()
)

_LINE_END = re.compile(r"\r\n|[\n\r\v\x85\u2028]")
_BULLETS = frozenset("•◦▪▫‣⁃●○■□➢►▶✓✔☐")
_DASHES = frozenset("-*+–—·")  # prose may have these at the start of a line too
_NUMBERED = re.compile(r"\(?(\d{1,3}|[a-zA-Z]|[ivx]{2,5}|[IVX]{2,5})(\.?\)|\.)|(\d\d?\.)+\d\d?\.?")
_UNDERLINE = re.compile(r"[-=_*~]{3,}")
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split()
_MARKER_OPENINGS = _BULLETS.union(
    "(",
    map(str, range(1, 100)),
    _ROMAN,
    map(str.upper, _ROMAN),
    ascii_letters,
    (f"{letter}." for letter in ascii_letters),
)
_FIRST_LABELS = frozenset(("1", "a", "A", "i", "I", ""))  # a bullet has none
_ENDS = frozenset(".?!:")
_DETERMINERS = frozenset("the a an your each".split())
_JOINERS = frozenset(", ; and or then plus minus".split())
_NARROWEST = 28  # nobody wraps prose to fewer characters
_FULL = 0.75  # of the longest line

_Marker = tuple[int, int]  # its first word, and the word past it


class Words(NamedTuple):
    """The words of any number of paragraphs, with the gap before each and its characters."""

    texts: Sequence[str]
    gaps: NDArray[np.int8]
    characters: NDArray[np.int64]


class Layout(NamedTuple):
    items: list[_Marker]  # of the list items that begin a sentence
    enumerations: list[_Marker]  # of those inside one
    breaks: list[int]  # other words that surely begin a sentence
    # The words after a line that ended before it had to, and whether they look like a new start.
    short_lines: dict[int, bool]


def gap_of(space: str) -> int:
    if "\u2029" in space:
        return PARAGRAPH
    return min(PARAGRAPH, SPACE + len(_LINE_END.findall(space)))


def paragraph_lengths(gaps: NDArray[np.int8]) -> NDArray[np.int32]:
    bounds = np.array([*(gaps == PARAGRAPH).nonzero()[0].tolist(), len(gaps)], np.int32)
    return bounds[1:] - bounds[:-1]


def read_layout(words: Words) -> Layout:
    layout = Layout([], [], [], {})
    firsts = np.flatnonzero(words.gaps >= LINE).tolist()
    lines: list[tuple[int, int]] = []
    for line in pairwise([*firsts, len(words.texts)]):
        lines.append(line)
        if line[1] == len(words.texts) or words.gaps[line[1]] == PARAGRAPH:
            if len(lines) > 1 or len(words.texts[line[0]]) < 6:  # as short as a marker
                _read_paragraph(words, lines, layout)
            lines = []
    for markers in _lists_within_lines(words):
        is_one_sentence = any(_goes_on(words.texts, *marker) for marker in markers[1:])
        (layout.enumerations if is_one_sentence else layout.items).extend(markers)
    return layout


def _lists_within_lines(words: Words) -> Iterator[list[_Marker]]:
    """Markers in order. Two make a list if the first follows a stop or a colon, and else three."""
    texts, gaps = words.texts, words.gaps
    paragraphs = np.cumsum(gaps == PARAGRAPH)
    lists: list[list[_Marker]] = []
    latest: dict[tuple[int, str], tuple[str, list[_Marker]]] = {}  # by paragraph and style
    for first, past, label, style in _markers(words):
        last, markers = latest.get(key := (paragraphs[first], style), ("", []))
        if gaps[first] != PARAGRAPH and not _may_be_item(texts, first, past):
            continue
        if markers and markers[-1][1] < first and (not label or _follows(last, label)):
            markers.append((first, past))
            latest[key] = label, markers
        elif gaps[first] == PARAGRAPH or label in _FIRST_LABELS:
            lists.append([(first, past)])
            latest[key] = label, lists[-1]
    for markers in lists:
        start = markers[0][0]
        is_announced = gaps[start] == PARAGRAPH or texts[start - 1] in _ENDS
        # `Day 1.`, `Day 2.` and `Day 3.` follow one word, and `(1)` is mostly inside a sentence.
        is_long = texts[start].isdigit() and len({texts[first - 1] for first, _ in markers}) > 2
        if (is_announced or is_long) and any(gaps[first] < LINE for first, _ in markers[1:]):
            yield markers


def _markers(words: Words) -> Iterator[tuple[int, int, str, str]]:
    """Whatever looks like a marker: its place, its number or letter, and its style, as `(a)`."""
    texts, gaps = words.texts, words.gaps
    for first in [i for i, text in enumerate(texts[:-1]) if text in _MARKER_OPENINGS]:
        if gaps[first] == TOUCHING:
            continue
        chunk, past = _first_chunk(words, first, len(texts))
        if past == len(texts) or gaps[past] == PARAGRAPH:
            continue
        if chunk in _BULLETS:
            yield first, past, "", chunk
        elif (found := _NUMBERED.fullmatch(chunk)) and (label := found[1]):
            yield first, past, label, chunk.replace(label, "1" if label.isdigit() else "a")


def _may_be_item(texts: Sequence[str], first: int, past: int) -> bool:
    """The `2.` of `by 2.`, `Table 2.` and `Fig. 2.` is no marker, and `B.` may be an initial."""
    word, before = texts[first], texts[first - 1]
    if before in _ENDS or before in _JOINERS or (word != "(" and texts[past - 1] == ")"):
        return True
    if word.isupper() and word.endswith("."):
        return False
    if before.endswith("."):
        return may_end_sentence(before)
    earlier = [text.lower() for text in texts[max(first - 3, 0) : first - 1]]
    if before.lower() in LABELLED:
        return before.islower() and not _DETERMINERS.isdisjoint(earlier)  # as in `the last step`
    return before not in UNFINISHED or earlier[-1:] in (["it"], ["them"])  # as in `plug it in`


def _goes_on(texts: Sequence[str], first: int, past: int) -> bool:
    """Whether this marker stands inside a sentence, as in `(1) fees, and (2) costs`."""
    before = texts[first - 1]
    is_bare = texts[first] == "(" and before not in _ENDS and not texts[past][0].isupper()
    return is_bare or before in _JOINERS


def _read_paragraph(words: Words, lines: list[tuple[int, int]], layout: Layout) -> None:
    texts, characters = words.texts, words.characters
    chunks = [_first_chunk(words, first, past) for first, past in lines]
    short = set()
    if len(lines) > 1:
        widths = [int(characters[past - 1, 1] - characters[first, 0]) for first, past in lines]
        room = _FULL * max(*widths, _NARROWEST)
        short = {i for i in range(1, len(lines)) if widths[i - 1] + len(chunks[i][0]) < room}
        # If one goes on in lower case, the lines are ragged, and a capital may be a name's.
        is_ragged = any(texts[lines[i][0]].islower() for i in short)
        for first in (lines[i][0] for i in short):
            layout.short_lines[first] = texts[first][0].isupper() and not is_ragged
    items = set(_items(words, lines, [chunk for chunk, _ in chunks], short))
    for i, (first, past) in enumerate(lines):
        if i in items and chunks[i][1] < past:
            layout.items.append((first, chunks[i][1]))
        is_heading = chunks[i][0] in ("#", "##", "###", "####") and (not i or i in short)
        is_underline = past - first == 1 and _UNDERLINE.fullmatch(texts[first])
        if (is_heading or is_underline) and i + 1 < len(lines):
            layout.breaks.append(past)


def _first_chunk(words: Words, first: int, past: int) -> tuple[str, int]:
    """A line's text up to the first space, and the word after that."""
    end = first + 1
    while end < past and words.gaps[end] == TOUCHING:
        end += 1
    return "".join(words.texts[first:end]), end


def _items(
    words: Words, lines: list[tuple[int, int]], chunks: list[str], short: set[int]
) -> Iterator[int]:
    """The lines that begin with a marker, and not with a dash or number that a wrap put there."""
    numbered = {i: found for i, chunk in enumerate(chunks) if (found := _NUMBERED.fullmatch(chunk))}
    for one, other in pairwise(numbered):
        if _follows(numbered[one][1], numbered[other][1]):
            yield from (one, other)
    dashes = set()  # those that have begun a list
    for i, chunk in enumerate(chunks):
        if chunk[0] in _BULLETS or chunk in dashes:
            yield i
        elif chunk in _DASHES or i in numbered:
            before = words.texts[lines[i][0] - 1]
            is_apart = not i or i in short or before == ":"
            if chunk in _DASHES:
                has_next = chunk in chunks[i + 1 : i + 2]
                is_apart |= has_next and (i + 1 in short or before in (".", "?", "!"))
                dashes |= {chunk} if is_apart else set()
            if is_apart:
                yield i


def _follows(one: str | None, other: str | None) -> bool:
    if one is None or other is None:
        return one == other  # both are like `2.1`
    if one.isdigit() and other.isdigit():
        return int(other) == int(one) + 1 or one == other == "1"
    if (one.lower(), other.lower()) in pairwise(_ROMAN):
        return True
    return len(one) == len(other) == 1 and ord(other) == ord(one) + 1
