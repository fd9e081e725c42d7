"""Cutting a sentence that is too long to parse whole."""

import warnings
from collections.abc import Sequence

_CUT_AFTER = {".": 3, "?": 3, "!": 3, ";": 2, ":": 2, ",": 1}


def check_max_length(max_length: int, most: int) -> None:
    if not 1 <= max_length <= most:
        raise ValueError(f"max_length is {max_length}. It must be from 1 to {most}.")


def piece_lengths(words: Sequence[str], longest: int) -> list[int]:
    """Pieces of at most `longest` words, which end at the strongest punctuation near that."""
    lengths, start = [], 0
    while len(words) - start > longest:
        _, length = max(
            (_CUT_AFTER.get(words[start + size - 1], 0), size)
            for size in range(longest // 2 + 1, longest + 1)
        )
        lengths.append(length)
        start += length
    return [*lengths, len(words) - start]


def warn_of_pieces(longest: int) -> None:
    warnings.warn(
        f"A sentence has more than max_length = {longest} words, so it was parsed in pieces and "
        "joined.",
        stacklevel=3,
    )
