"""Text as people save it: compressed or not, in any common encoding, with any line ends."""

import codecs
import io
import lzma
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from os import PathLike
from pathlib import PurePath
from typing import Any, TypeAlias

from ..errors import InputError
from .compression import decompressed
from .decoding import HEAD_SIZE, LINE_ENDS, NO_TEXT, NO_TEXT_CAUSE, decoded_lines

Source: TypeAlias = str | PathLike[str]
OnError: TypeAlias = Callable[[InputError], object] | None

STANDARD_INPUT = "-"
LONGEST_RECORD = 50_000_000  # characters; also of a line that must be read whole
LONGEST_DOCUMENT = 200_000_000  # characters of a file that must be read whole

_CHARSET = re.compile(rb"<(?:meta[^<>]+charset|\?xml[^<>]+encoding)\s*=\s*[\"']?([\w-]+)", re.I)


class Skippable(InputError):
    """The reader could have gone on, and lost this record, tree or file alone."""


class GivenUp(InputError):
    """The rest of a file cannot be read, however much good text it has."""


def source_name(source: Source) -> str:
    return "standard input" if source == STANDARD_INPUT else str(source)


def report(error: InputError, on_error: OnError) -> None:
    """Raise `error`, unless the caller asked to hear of bad input and go on."""
    if on_error is None:
        raise (error if isinstance(error, GivenUp) else Skippable(*error.args)) from None
    on_error(error)


@contextmanager
def open_binary(source: Source) -> Iterator[Any]:
    """A file's bytes, decompressed if need be, as a stream that can `peek`."""
    with ExitStack() as stack:
        is_file = source != STANDARD_INPUT
        stream: Any = stack.enter_context(open(source, "rb")) if is_file else sys.stdin.buffer
        try:
            yield decompressed(stream)
        except (EOFError, lzma.LZMAError, zlib.error, OSError) as error:
            if getattr(error, "errno", None):  # the disk's fault: gzip and bz2 give no number
                raise
            cause = f"the compressed data is damaged ({error})"
            raise GivenUp(source_name(source), None, cause) from None


def plain_suffix(source: Source) -> str:
    """`.csv` for `Table.CSV.gz`."""
    return PurePath(re.sub(r"\.(gz|xz|bz2)$", "", str(source).lower())).suffix


def read_lines(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Stream the lines of a file, `tidied`. A line of over a million characters comes in pieces."""
    number = 1
    for line in read_raw_lines(source, encoding):
        if NO_TEXT in line:
            raise GivenUp(source_name(source), number, NO_TEXT_CAUSE)
        number += line.endswith(LINE_ENDS)
        if line := tidied(line):
            yield line


def tidied(text: str) -> str:
    """Composed (NFC), with "\\n" for any line end, and without byte-order marks or DOS's Ctrl-Z."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    return text.replace("\x1a", "")


def read_raw_lines(
    source: Source, encoding: str | None = None, opened: Any = None
) -> Iterator[str]:
    """The same, but only decoded, so that offsets hold. The caller must look for `NO_TEXT`.

    `opened` is what `open_binary` gave, if the source is open already.
    """
    with nullcontext(opened) if opened else open_binary(source) as stream:
        declared = _declared_encoding(stream.peek(HEAD_SIZE)[:HEAD_SIZE])
        try:
            yield from decoded_lines(stream, source_name(source), encoding, declared)
        except UnicodeError as error:  # UTF-16 by name, without its byte-order mark
            raise GivenUp(source_name(source), None, f"this is not {encoding} ({error}).") from None


def _declared_encoding(head: bytes) -> str | None:
    """That of a web page, as a browser takes it: Latin-1 means Windows-1252."""
    if head.lstrip().startswith(b"<") and (match := _CHARSET.search(head)):
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(match[1].decode()).name
            if name != "utf-8" and match[0].decode(name) == match[0].decode():
                return {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gbk"}.get(name, name)
    return None


def joined_lines(
    pieces: Iterable[str], name: str = "the text", on_error: OnError = None
) -> Iterator[str]:
    """Whole lines from their pieces. One that is too long is reported, and comes as a blank."""
    parts: list[str] = []
    number, size = 1, 0
    for piece in pieces:
        if size <= LONGEST_RECORD:
            parts.append(piece)
            if (size := size + len(piece)) > LONGEST_RECORD:
                parts = ["\n"]
                cause = f"the line is over the limit of {LONGEST_RECORD:,} characters"
                report((InputError if on_error else GivenUp)(name, number, cause), on_error)
        if piece.endswith(LINE_ENDS):
            yield "".join(parts)
            parts, number, size = [], number + 1, 0
    if parts:
        yield "".join(parts)


def whole_text(pieces: Iterable[str], name: str, kind: str, advice: str) -> str:
    """For the kinds of file that are not streamed."""
    text, size = io.StringIO(newline=""), 0
    for piece in pieces:
        if (size := size + text.write(piece)) > LONGEST_DOCUMENT:
            cause = f"{kind} is over the limit of {LONGEST_DOCUMENT:,} characters. {advice}"
            raise GivenUp(name, None, cause)
    return text.getvalue()
