"""Sentences as word pieces, in windows that a transformer can take."""

import re
import string
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..treebank.spelling import UNTIED
from ..util.arrays import Ints, offsets_of, runs

CASES = 4
MARKS = "[CLS]", "[SEP]", "[UNK]"
_MOST_PIECES_OF_WORD = 12
_LONGEST_WORD, _MOST_REMEMBERED = 100, 100_000
_PART = re.compile(r"[^\W_\u3400-\u9fff]+|\S")  # a mark or a Chinese character stands alone
_CHINESE = re.compile(
    "[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0002a6df\U0002a700-\U0002b81f"
    "\U0002b920-\U0002ceaf\U0002f800-\U0002fa1f]"
)
_PLAIN_MARKS = str.maketrans("‘’“”", "''\"\"")


class Window(NamedTuple):
    """What the transformer sees at once: a sentence, or a part of one that is too long."""

    first_word: int
    pieces: Sequence[Sequence[int]]  # of each word
    cases: Sequence[int]
    kept: slice  # the words whose vectors come from here. The others are their context

    @property
    def size(self) -> int:
        return sum(map(len, self.pieces)) + 2


class Pieces(NamedTuple):
    """Windows one after another, each between a start mark and an end mark."""

    pieces: Ints
    cases: Ints
    positions: Ints  # within the window
    lengths: Ints  # of the windows
    words: Ints  # the place of each kept word in the batch
    edges: Ints  # its last piece and its first


class Normalizer(NamedTuple):
    """The settings of a checkpoint's `BertNormalizer`."""

    lowercase: bool = True
    strip_accents: bool | None = None  # None follows `lowercase`
    handle_chinese_chars: bool = True
    clean_text: bool = True

    def parts(self, word: str) -> list[str]:
        """The normalised word, cut at spaces and around punctuation."""
        if self.clean_text:
            word = "".join(c for c in word if c in "\t\n\r" or not _is_unprintable(c))
        if self.handle_chinese_chars:
            word = _CHINESE.sub(r" \g<0> ", word)
        if self.lowercase if self.strip_accents is None else self.strip_accents:
            word = _without(("Mn",), unicodedata.normalize("NFD", word))
        letters = map(str.lower, word) if self.lowercase else word
        return "".join(f" {c} " if _is_punctuation(c[0]) else c for c in letters).split()


class RoughNormalizer(NamedTuple):
    """What the bundled model learned with. It is right for English, but drops all accents."""

    lowercase: bool

    def parts(self, word: str) -> list[str]:
        if len(word) > _LONGEST_WORD:
            word = word[: _LONGEST_WORD // 2] + word[-_LONGEST_WORD // 2 :]
        if not word.isascii():
            word = unicodedata.normalize("NFD" if self.lowercase else "NFC", word.translate(UNTIED))
            word = with_straight_quotes(_without(("Mn", "Cf"), word))
        return _PART.findall(word.lower() if self.lowercase else word)


def _without(categories: tuple[str, ...], word: str) -> str:
    return "".join(c for c in word if unicodedata.category(c) not in categories)


def _is_unprintable(character: str) -> bool:
    return character == "\ufffd" or unicodedata.category(character) in ("Cc", "Cf", "Co")


def _is_punctuation(character: str) -> bool:
    return character in string.punctuation or unicodedata.category(character)[0] == "P"


def with_straight_quotes(word: str) -> str:
    return word if word.isascii() else word.translate(_PLAIN_MARKS)


class WordPieces:
    """BERT's tokenizer, which takes the longest known piece first (Wu et al. 2016)."""

    def __init__(self, pieces: Sequence[str], normalizer: Normalizer | RoughNormalizer) -> None:
        self.pieces, self.normalizer = list(pieces), normalizer
        self._ids = {piece: i for i, piece in enumerate(pieces)}
        self._seen: dict[str, Sequence[int]] = {}
        self.start, self.end, self._unknown = (self._ids[mark] for mark in MARKS)

    def to_state(self) -> tuple[list[str], Any]:
        is_rough = isinstance(self.normalizer, RoughNormalizer)
        return self.pieces, self.normalizer.lowercase if is_rough else self.normalizer._asdict()

    @classmethod
    def from_state(cls, pieces: Sequence[str], settings: Any) -> "WordPieces":
        is_rough = isinstance(settings, bool)
        return cls(pieces, RoughNormalizer(settings) if is_rough else Normalizer(**settings))

    def __getitem__(self, word: str) -> Sequence[int]:
        found = self._seen.get(word)
        if found is None:
            if len(self._seen) >= _MOST_REMEMBERED:
                self._seen.clear()
            found = [piece for part in self.normalizer.parts(word) for piece in self._split(part)]
            found = self._seen[word] = shortened(found or [self._unknown])
        return found

    def _split(self, part: str) -> list[int]:
        if len(part) > _LONGEST_WORD and isinstance(self.normalizer, Normalizer):
            return [self._unknown]
        found: list[int] = []
        while part:
            prefix, end = "##" * bool(found), len(part)
            while end and prefix + part[:end] not in self._ids:
                end -= 1
            if not end:
                return [self._unknown]
            found.append(self._ids[prefix + part[:end]])
            part = part[end:]
        return found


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
    sentences: Sequence[Sequence[str]],
    pieces_of: Mapping[str, Sequence[int]] | WordPieces,
    most: int,
) -> Iterator[Window]:
    """Each has up to `most` pieces, with the two that mark its ends.

    The windows of a longer sentence overlap, so that every word has context on both sides.
    """
    first = 0
    for words in sentences:
        pieces = [pieces_of[word] for word in words]
        cases = list(map(case_of, words))
        whole = Window(first, pieces, cases, slice(0, len(words)))
        if whole.size > most:
            yield from _overlapping(whole, most - 2)
        elif words:
            yield whole
        first += len(words)


def _overlapping(whole: Window, room: int) -> Iterator[Window]:
    sizes = np.array(list(map(len, whole.pieces)), np.int32)
    offsets, context = offsets_of(sizes), (room - _MOST_PIECES_OF_WORD) // 5
    for own, span in runs(sizes, room - 2 * context - _MOST_PIECES_OF_WORD):
        start = int(np.searchsorted(offsets, span.start - context))
        end = int(np.searchsorted(offsets, span.stop + context, side="right")) - 1
        kept = slice(own.start - start, own.stop - start)
        yield Window(
            whole.first_word + start, whole.pieces[start:end], whole.cases[start:end], kept
        )


def joined(windows: Sequence[Window], start: int, end: int) -> Pieces:
    """`start` and `end` are the pieces that mark a window's ends."""
    units: list[Sequence[int]] = []  # words and marks
    cases: list[int] = []
    kept: list[int] = []
    words: list[int] = []
    for first, pieces, own_cases, own in windows:
        kept += range(len(units) + 1 + own.start, len(units) + 1 + own.stop)
        words += range(first + own.start, first + own.stop)
        units += [(start,), *pieces, (end,)]
        cases += [0, *own_cases, 0]
    sizes = np.array(list(map(len, units)), np.int32)
    lengths = np.array([window.size for window in windows], np.int32)
    offsets = offsets_of(sizes)
    return Pieces(
        np.array(list(chain.from_iterable(units)), np.int32),
        np.array(cases, np.int32).repeat(sizes),
        np.arange(offsets[-1], dtype=np.int32) - offsets_of(lengths)[:-1].repeat(lengths),
        lengths,
        np.array(words, np.int32),
        np.column_stack([offsets[1:][kept] - 1, offsets[kept]]),
    )
