"""How results lie in `Doc.user_data`. Saved Docs depend on this: see docs/formats.md.

A record holds one layer of results for a run of words, as a rule a sentence. Its key is shaped like
a token extension's, since only those survive `Doc.from_docs`, `Span.as_doc` and merging. spaCy
moves such keys without asking whether their words came along, so the key also has a checksum of
the words, and a record counts only where the text bears it out.
"""

import re
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

from spacy.tokens import Doc

from ..migrations import format1

Key: TypeAlias = Any  # ("._.", name, character, None), though spaCy declares strings
NewRecord: TypeAlias = tuple[int, tuple[int, ...], Any, str]  # a `Record`'s fields and checksum
_Entry: TypeAlias = tuple[int, int, Key]  # a record's start and end

_PREFIX, _VERSION = "spacy_supertag.", "v2"
_START, _END = itemgetter(0), itemgetter(1)
_LINE_BREAK = re.compile(r"(?<=\w)[-‐\u00ad][ \t]*\r?\n[ \t]*(?=\w)")  # inside a word


class Record(NamedTuple):
    start: int  # the first word's first character
    offsets: tuple[int, ...]  # each word's start and end, counted from `start`
    value: Any  # a bracketed tree, or a tuple with a value for each word

    @property
    def end(self) -> int:
        return self.start + self.offsets[-1]

    def words_within(self, start: int, end: int) -> range:
        """The numbers of the words that start between these characters."""
        places, at = range(0, len(self.offsets), 2), self.offsets.__getitem__
        first, past = (bisect_left(places, edge - self.start, key=at) for edge in (start, end))
        return range(first, past)

    def part(self, words: range, value: Any) -> "Record":
        own = self.offsets[2 * words.start : 2 * words.stop]
        return Record(self.start + own[0], tuple([offset - own[0] for offset in own]), value)


def checksum(words: Iterable[str]) -> str:
    """Of the tokens' own texts. It is part of the stored format, and must never change."""
    text = " ".join(words)
    if "\n" in text:
        text = _LINE_BREAK.sub("", text)
    return f"{zlib.crc32(text.encode('utf-8', 'surrogatepass')):08x}"


def key_of(layer: str, start: int, words_checksum: str) -> Key:
    return "._.", f"{_PREFIX}{layer}.{_VERSION}.{words_checksum}", start, None


def is_ours(key: Any) -> bool:
    return (
        type(key) is tuple and len(key) == 4 and type(key[1]) is str and key[1].startswith(_PREFIX)
    )


def _checksum_at(text: str, start: int, offsets: tuple[int, ...]) -> str:
    own = text[start : start + offsets[-1]]
    return checksum(map(own.__getitem__, map(slice, offsets[::2], offsets[1::2])))


class _Index:
    """The keys of the records that a Doc's text bears out, in order, by layer."""

    def __init__(self, doc: Doc, keys: list[Key]) -> None:
        self.layers: dict[str, list[_Entry]] = {}
        self.text = doc.text if keys else ""
        # No reference to `user_data` is kept, since that may refer to the Doc and keep it alive.
        self.source, self.size = id(doc.user_data), len(doc.user_data)
        found: dict[str, list[_Entry]] = {}
        checked: dict[tuple[int, int, str], bool] = {}  # a sentence's layers have the same words
        for key in keys:
            layer, version, *rest = key[1].removeprefix(_PREFIX).split(".")
            if version == _VERSION and (start := key[2]) >= 0:
                offsets = doc.user_data[key][0]
                if (place := (start, start + offsets[-1], rest[0])) not in checked:
                    checked[place] = _checksum_at(self.text, start, offsets) == rest[0]
                if checked[place]:
                    found.setdefault(layer, []).append((start, place[1], key))
        for layer, entries in found.items():
            # A stray "Yes" may happen to match the first word of "Yes we can". The longer counts.
            kept = self.layers[layer] = []
            for entry in sorted(entries, key=lambda entry: (entry[0], -entry[1])):
                if not kept or entry[0] >= kept[-1][1]:
                    kept.append(entry)
        self.has_strays = len(keys) > sum(map(len, self.layers.values()))

    def is_current(self, data: dict[Any, Any]) -> bool:
        """Other extensions may be set between any two reads, so only new keys are looked at."""
        added = len(data) - self.size
        if id(data) != self.source or added < 0:
            return False
        if added and any(map(is_ours, islice(reversed(data), added))):
            return False
        self.size = len(data)
        return True

    def places(self, layer: str, start: int, end: int) -> tuple[list[_Entry], slice]:
        entries = self.layers.setdefault(layer, [])
        first, past = bisect_right(entries, start, key=_END), bisect_left(entries, end, key=_START)
        return entries, slice(first, past)


_INDICES: WeakKeyDictionary[Doc, _Index] = WeakKeyDictionary()


def _index(doc: Doc) -> _Index:
    index = _INDICES.get(doc)
    if index is None or not index.is_current(doc.user_data):
        keys = list(filter(is_ours, list(doc.user_data)))
        index = _INDICES[doc] = _Index(doc, keys)
        if old := format1.take_records(doc, keys):
            index.size = len(doc.user_data)
            for layer, start, offsets, value in old:
                put(doc, layer, Record(start, offsets, value))
    return index


def layers(doc: Doc) -> list[str]:
    """The layers that have records. Those of format 1 are migrated at the first look."""
    return [name for name, entries in _index(doc).layers.items() if entries]


def has_other_data(doc: Doc) -> bool:
    """Whether `user_data` has anything beside the records that count."""
    return sum(map(len, _index(doc).layers.values())) < len(doc.user_data)


def between(doc: Doc, layer: str, start: int = 0, end: int = sys.maxsize) -> list[Record]:
    """The records that have a character in this stretch."""
    data = doc.user_data
    if not data:
        return []
    entries, places = _index(doc).places(layer, start, end)
    return [
        Record(first, tuple(stored[0]), stored[1])
        for first, _, key in entries[places]
        if (stored := data.get(key))
    ]


def around(doc: Doc, layer: str, character: int) -> Record | None:
    found = between(doc, layer, character, character + 1)
    return found[0] if found else None


def put(doc: Doc, layer: str, record: Record) -> None:
    """Store a record in place of all that it overlaps."""
    index = _index(doc)
    index.text = index.text or doc.text
    key = key_of(layer, record.start, _checksum_at(index.text, record.start, record.offsets))
    entries, places = index.places(layer, record.start, record.end)
    for _, _, old in entries[places]:
        doc.user_data.pop(old, None)
    entries[places] = [(record.start, record.end, key)]
    doc.user_data[key] = record.offsets, record.value
    index.size = len(doc.user_data)


def replace(doc: Doc, layers: Mapping[str, Iterable[NewRecord]]) -> None:
    """Store whole layers, each in the order of the text, in place of what the Doc had in them."""
    data, index = doc.user_data, _index(doc)
    for layer, records in layers.items():
        if index.has_strays or index.layers.get(layer):
            for key in list(filter(is_ours, data)):
                if key[1].startswith(f"{_PREFIX}{layer}."):
                    del data[key]
        entries = index.layers[layer] = []
        for start, offsets, value, words_checksum in records:
            data[key := key_of(layer, start, words_checksum)] = offsets, value
            entries.append((start, start + offsets[-1], key))
    index.size = len(data)


def clear(doc: Doc) -> None:
    """Remove all records, those of other sentences that came along with a slice too."""
    for key in list(filter(is_ours, doc.user_data)):
        del doc.user_data[key]
    _INDICES.pop(doc, None)
