"""The usual file of clusters: `bits<TAB>word<TAB>count` lines."""

import re
from collections.abc import Iterable, Iterator
from sys import intern
from typing import BinaryIO, NamedTuple

from ..errors import InputError
from ..files.reading import Source, read_lines, source_name
from ..treebank.spelling import plain

_LINE = re.compile(r"([01]*)\t([^\t]+?)(?:\t(\d+))?\s*|([01]+) +(\S+)(?: +(\d+))?\s*")


class Entry(NamedTuple):
    bits: str
    word: str
    occurrences: int


def read_paths(source: Source, encoding: str | None = None) -> Iterator[Entry]:
    """Spaces may stand for the tabs, and the counts may be missing."""
    for number, line in enumerate(read_lines(source, encoding), 1):
        if match := _LINE.fullmatch(line):
            bits, word, count = match.groups()[:3] if match[2] else match.groups()[3:]
            yield Entry(bits, word, int(count or 0))
        elif not line.isspace():
            cause = f"expected bits, a word and a count, split by tabs, and found {line[:60]!r}"
            raise InputError(source_name(source), number, cause)


def read_clusters(source: Source) -> dict[str, str]:
    """Each word's path. Of spellings that count as one, such as quotes, the commonest decides."""
    entries = sorted(read_paths(source), key=lambda entry: entry.occurrences)
    if not entries:
        raise InputError(source_name(source), None, "there are no clusters here.")
    return {plain(entry.word): entry.bits for entry in entries}


def write_paths(entries: Iterable[Entry], stream: BinaryIO) -> None:
    for bits, word, count in sorted(entries, key=lambda e: (e.bits, -e.occurrences, e.word)):
        stream.write(f"{bits}\t{word}\t{count}\n".encode())


def interned(clusters: dict[str, str]) -> dict[str, str]:
    """Sharing its strings with other copies, and one path among all the words that have it."""
    return dict(zip(map(intern, clusters), map(intern, clusters.values()), strict=True))
