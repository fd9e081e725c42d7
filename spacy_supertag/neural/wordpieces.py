"""Sentences as word pieces, packed side by side into rows so that little is spent on padding."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import offsets_of, runs

CASES = 4
_MOST_PIECES_OF_WORD = 12
_ROW_OF_TWICE_THE_COST = 1200  # where attention takes as long as all the rest
_PADDING = -1

Longs = NDArray[np.int64]


class Window(NamedTuple):
    """What the transformer sees at once: a sentence, or a part of one that is too long."""

    first_word: int
    pieces: Sequence[Sequence[int]]  # of each word
    cases: Sequence[int]

    @property
    def size(self) -> int:
        return sum(map(len, self.pieces)) + 2


class Rows(NamedTuple):
    pieces: Longs
    cases: Longs
    positions: Longs  # within the window
    windows: Longs  # a piece attends to those with the same number
    words: Longs  # the place of each word in the batch
    edges: Longs  # its last piece and its first, counted through all rows


def case_of(word: str) -> int:
    """An uncased transformer loses this, though it marks names and headings."""
    if word == word.lower():
        return 0
    if word.isupper():
        return 1
    return 2 if word[0].isupper() else 3


def shortened(pieces: Sequence[int]) -> Sequence[int]:
    """The middle of an address or a gene sequence says nothing about syntax."""
    half = _MOST_PIECES_OF_WORD // 2
    return pieces if len(pieces) <= 2 * half else [*pieces[:half], *pieces[-half:]]


def windows_of(
    sentences: Sequence[Sequence[str]], pieces_of: dict[str, Sequence[int]], most: int
) -> Iterator[Window]:
    """Each has up to `most` pieces, with the two that mark its ends."""
    first = 0
    for words in sentences:
        pieces = [pieces_of[word] for word in words]
        cases = list(map(case_of, words))
        sizes = np.array(list(map(len, pieces)), np.int32)
        for part, _ in runs(sizes, most - 2 - _MOST_PIECES_OF_WORD):
            yield Window(first + part.start, pieces[part], cases[part])
        first += len(words)


def _first_fit(sizes: Sequence[int], capacity: int) -> tuple[list[int], dict[int, tuple[int, int]]]:
    """How full each row gets, and the row and the column of each window."""
    filled: list[int] = []
    places = {}
    for i in sorted(range(len(sizes)), key=lambda i: -sizes[i]):
        row = next((r for r, used in enumerate(filled) if used + sizes[i] <= capacity), len(filled))
        filled += [0] * (row == len(filled))
        places[i] = row, filled[row]
        filled[row] += sizes[i]
    return filled, places


def _cost(filled: Sequence[int]) -> float:
    return len(filled) * max(filled) * (1 + max(filled) / _ROW_OF_TWICE_THE_COST)


def pack(windows: Sequence[Window], start: int, end: int) -> Rows:
    """`start` and `end` are the pieces that mark a window's ends."""
    sizes = [window.size for window in windows]
    layouts = (_first_fit(sizes, max(sizes) + more) for more in range(0, 100, 9))
    filled, places = min(layouts, key=lambda layout: _cost(layout[0]))
    width = max(filled)
    pieces, cases, positions = np.zeros((3, len(filled), width), np.int64)
    numbers = np.full(pieces.shape, _PADDING)
    words, edges = [], []
    for i, (row, left) in places.items():
        window, own = windows[i], slice(left, left + sizes[i])
        lengths = np.array(list(map(len, window.pieces)), np.int32)
        pieces[row, own] = [start, *(piece for word in window.pieces for piece in word), end]
        cases[row, own][1:-1] = np.repeat(window.cases, lengths)
        positions[row, own], numbers[row, own] = np.arange(sizes[i]), i
        bounds = row * width + left + 1 + offsets_of(lengths).astype(np.int64)
        words.append(window.first_word + np.arange(len(lengths)))
        edges.append(np.column_stack([bounds[1:] - 1, bounds[:-1]]))
    return Rows(pieces, cases, positions, numbers, np.concatenate(words), np.vstack(edges))
