"""Cutting a stream of lines into pieces that a pipeline can take one by one."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

from ..treebank.tree import unescape

# A longer paragraph is cut at the first safe place past the shorter length. The cuts depend on
# the words alone, not on how they were wrapped.
_ENOUGH, _TOO_LONG = 10_000, 100_000
_SAFE_CUT = re.compile(r"(?<=[ (][a-z]{2})[a-z]{2,}[.?!][\"”]? (?=[\"“]?[A-Z][a-z])")
_SAFE_CUT_SIZE = 200


def split_lines(text: str) -> list[str]:
    """What `read_lines` would give for a file with this text."""
    text = text.encode("utf-8", "replace").decode().replace("\ufeff", "")
    return [f"{line}\n" for line in unicodedata.normalize("NFC", text).splitlines()]


def passages(lines: Iterable[str]) -> Iterator[str]:
    """Paragraphs, with single spaces between their words. A long one comes in several parts."""
    pending, searched = "", _ENOUGH
    for line in lines:
        if line.isspace():
            if pending.strip():
                yield pending.strip()
            pending, searched = "", _ENOUGH
            continue
        if line[0].isspace() and pending and not pending.endswith(" "):
            pending += " "
        pending += " ".join(line.split()) + " " * line[-1].isspace()
        while len(pending) > _ENOUGH:
            if safe := _SAFE_CUT.search(pending, searched, _TOO_LONG):
                cut = safe.end()
            elif len(pending) >= _TOO_LONG:
                cut = pending.rfind(" ", _ENOUGH, _TOO_LONG) + 1 or _TOO_LONG
            else:
                searched = max(_ENOUGH, len(pending) - _SAFE_CUT_SIZE)
                break
            yield pending[:cut].strip()
            pending, searched = pending[cut:], _ENOUGH
    if pending.strip():
        yield pending.strip()


def whole_lines(lines: Iterable[str]) -> Iterator[str]:
    """Each line that has words, with single spaces between them. `read_lines` cuts a long one."""
    whole = ""
    for part in chain(lines, ["\n"]):
        whole += part
        if part.endswith("\n"):
            if words := whole.split():
                yield " ".join(words)
            whole = ""


def tokenized_sentences(lines: Iterable[str]) -> Iterator[list[str]]:
    """The words of each line that has any. `-LRB-` and its kin are read as brackets."""
    return (unescape(line).split() for line in whole_lines(lines))
