"""Windows of word pieces, packed side by side into rows so that torch spends little on padding."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .wordpieces import Window, joined

_ROW_OF_TWICE_THE_COST = 1200  # where attention takes as long as all the rest
_PADDING = -1

Longs = NDArray[np.int64]


class Rows(NamedTuple):
    pieces: Longs
    cases: Longs
    positions: Longs  # within the window
    windows: Longs  # a piece attends to those with the same number
    words: Longs  # the place of each word in the batch
    edges: Longs  # its last piece and its first, counted through all rows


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
    flat = joined(windows, start, end)
    firsts = [places[i][0] * width + places[i][1] for i in range(len(windows))]
    cells = np.repeat(firsts, sizes) + flat.positions
    grids = np.zeros((4, len(filled) * width), np.int64)
    grids[3] = _PADDING
    numbers = np.repeat(np.arange(len(windows)), sizes)
    grids[:, cells] = flat.pieces, flat.cases, flat.positions, numbers
    pieces, cases, positions, numbers = grids.reshape(4, -1, width)
    return Rows(pieces, cases, positions, numbers, flat.words.astype(np.int64), cells[flat.edges])
