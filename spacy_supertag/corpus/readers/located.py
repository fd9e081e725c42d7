"""Text that remembers where in its source each character came from."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*[mK]")
_SURROGATES = re.compile("[\ud800-\udfff]")
# What may change its length: a line end, a byte-order mark, or letters that compose.
_UNSETTLED = re.compile("\r\n|\ufeff|[^\r\n\ufeff]?[^\x00-\u02ff\ufeff]+")


@dataclass(frozen=True, slots=True)
class Located:
    """`source[starts[i]:ends[i]]` is what `text[i]` was made of."""

    text: str
    starts: Sequence[int]
    ends: Sequence[int]

    @classmethod
    def at(cls, text: str, start: int = 0) -> "Located":
        """Text that stands in the source as it is."""
        end = start + len(text)
        return cls(text, range(start, end), range(start + 1, end + 1))

    @classmethod
    def join(cls, parts: Iterable["Located"]) -> "Located":
        parts = list(filter(None, parts))
        if len(parts) == 1:
            return parts[0]
        return cls(
            "".join(part.text for part in parts),
            array("q", chain.from_iterable(part.starts for part in parts)),
            array("q", chain.from_iterable(part.ends for part in parts)),
        )

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, part: slice) -> "Located":
        return Located(self.text[part], self.starts[part], self.ends[part])

    def in_source(self, start: int, end: int) -> tuple[int, int]:
        """Where `text[start:end]`, which is not empty, stands in the source."""
        return self.starts[start], self.ends[end - 1]

    def read_as(self, text: str) -> "Located":
        """Another text in the place of all of this one, as `&` for `&amp;`."""
        if len(text) == len(self):
            return Located(text, self.starts, self.ends)
        return Located(text, [self.starts[0]] * len(text), [self.ends[-1]] * len(text))

    def strip(self) -> "Located":
        return self[len(self) - len(self.text.lstrip()) : len(self.text.rstrip())]

    def normalised(self) -> "Located":
        """Composed (NFC), with "\\n" for any line end and a space for a control character."""
        # A terminal's colour code goes as a byte-order mark does.
        marked = _COLOUR_CODES.sub(lambda code: "\ufeff" * len(code[0]), printable(self.text))
        same_size = self.read_as(_CONTROLS.sub(" ", marked))
        text = same_size.text
        if "\r" not in text and "\ufeff" not in text and unicodedata.is_normalized("NFC", text):
            return same_size
        parts: list[Located] = []
        done = 0
        for match in _UNSETTLED.finditer(text):
            parts += (same_size[done : match.start()], *_settled(same_size[slice(*match.span())]))
            done = match.end()
        whole = Located.join([*parts, same_size[done:]])
        return whole.read_as(whole.text.replace("\r", "\n"))


def printable(text: str) -> str:
    """JSON and file names can hold half a surrogate pair, which UTF-8 cannot."""
    return text if text.isascii() else _SURROGATES.sub("\ufffd", text)


def _settled(run: Located) -> Iterable[Located]:
    if run.text in ("\r\n", "\ufeff"):
        yield run.read_as("\n" if run.text == "\r\n" else "")
        return
    start = 0
    for end in range(1, len(run) + 1):
        if end == len(run) or not _composes(run.text, start, end):
            yield run[start:end].read_as(unicodedata.normalize("NFC", run.text[start:end]))
            start = end


def _composes(text: str, start: int, end: int) -> bool:
    """Whether `text[end]` belongs to the letter that begins at `start`."""
    if unicodedata.combining(text[end]):
        return True
    letter, following = (unicodedata.normalize("NFC", s) for s in (text[start:end], text[end]))
    return unicodedata.normalize("NFC", letter + following) != letter + following
