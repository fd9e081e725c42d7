"""Text as people save it: compressed or not, in any common encoding, with any line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import unicodedata
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from os import PathLike
from pathlib import PurePath
from typing import Any, TypeAlias

from ..errors import InputError
from .kinds import not_text

Source: TypeAlias = str | PathLike[str]
OnError: TypeAlias = Callable[[InputError], object] | None

STANDARD_INPUT = "-"
LINE_ENDS = ("\n", "\r")
HEAD_SIZE = 4096  # enough to tell what a file is

_END_OF_FILE = "\x1a"  # Ctrl-Z, as DOS wrote it
_LONGEST_PIECE = 1 << 20
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Fixed-width exports leave zero bytes after a field's text.
_PADDING = re.compile(r"(?<=[^\0-\x08\udc80-\udcff]{2})\0+(?=[\r\n\t,;|\"])")
_UNDECODED = re.compile("[\udc80-\udcff]")
_DECODED_NON_ASCII = re.compile("[^\x00-\x7f\udc80-\udcff]")
# Western European words never have this many accented letters in a row. Other scripts do.
_OTHER_SCRIPT = re.compile("[\udcc0-\udcff]{4}|[\udc81\udc8d\udc8f\udc90\udc9d]")


def source_name(source: Source) -> str:
    return "standard input" if source == STANDARD_INPUT else str(source)


def report(error: InputError, on_error: OnError) -> None:
    """Raise `error`, unless the caller asked to hear of bad input and go on."""
    if on_error is None:
        raise error
    on_error(error)


@contextmanager
def open_binary(source: Source) -> Iterator[Any]:
    """A file's bytes, decompressed if need be, as a stream that can `peek`."""
    with ExitStack() as stack:
        stream: Any = (
            sys.stdin.buffer
            if source == STANDARD_INPUT
            else stack.enter_context(open(source, "rb"))
        )
        try:
            for magic, decompress in _DECOMPRESSORS.items():
                if stream.peek(8).startswith(magic):
                    stream = stack.enter_context(decompress(stream))
            yield stream
        except (EOFError, lzma.LZMAError, zlib.error, OSError) as error:
            if getattr(error, "errno", None):  # the disk's fault: gzip and bz2 give no number
                raise
            cause = f"the compressed data is damaged ({error})"
            raise InputError(source_name(source), None, cause) from None


def plain_suffix(source: Source) -> str:
    """`.csv` for `Table.CSV.gz`."""
    return PurePath(re.sub(r"\.(gz|xz|bz2)$", "", str(source).lower())).suffix


def read_lines(source: Source, encoding: str | None = None) -> Iterator[str]:
    """Stream the lines of a file, composed (NFC) and with "\\n" for any line end.

    A line of over a million characters comes in several pieces.
    """
    for line in read_raw_lines(source, encoding):
        if "\r" in line:
            line = line.replace("\r\n", "\n").replace("\r", "\n")
        if not line.isascii():
            line = unicodedata.normalize("NFC", line.replace("\ufeff", ""))
        if line := line.replace(_END_OF_FILE, ""):
            yield line


def read_raw_lines(
    source: Source, encoding: str | None = None, opened: Any = None
) -> Iterator[str]:
    """The same, but only decoded, so that offsets hold. A byte-order mark is no part of it.

    `opened` is what `open_binary` gave, if the source is open already.
    """
    name = source_name(source)
    with nullcontext(opened) if opened else open_binary(source) as stream:
        head = stream.peek(HEAD_SIZE)[:HEAD_SIZE]
        if cause := not_text(head, name):
            raise InputError(name, None, cause)
        known = encoding or _marked_encoding(head[:200])
        errors = "strict" if known else "surrogateescape"
        text = io.TextIOWrapper(stream, known or "utf-8", errors, newline="")
        try:
            yield from _decoded_lines(text, name)
        except UnicodeError as error:
            cause = f"this is not {known} text ({error}). Name its encoding with --encoding."
            raise InputError(name, None, cause) from None
        finally:
            if not stream.closed:
                text.detach()  # or it would close standard input


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if len(head) > 1 and high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    return None


def _decoded_lines(text: io.TextIOWrapper, name: str) -> Iterator[str]:
    number, saw_utf8, saw_legacy = 1, False, False
    while line := text.readline(_LONGEST_PIECE):
        if len(line) == _LONGEST_PIECE and line.endswith("\r"):  # keep "\r\n" together
            line += text.readline(_LONGEST_PIECE)
        if "\0" in line and "\0" in (line := _PADDING.sub(lambda run: " " * len(run[0]), line)):
            cause = "this is not text: it has a zero byte. If it is text, give --encoding."
            raise InputError(name, number, cause)
        if not line.isascii():
            saw_utf8 = saw_utf8 or bool(_DECODED_NON_ASCII.search(line))
            if _UNDECODED.search(line):
                if saw_utf8 or _OTHER_SCRIPT.search(line):
                    cause = "the encoding is ambiguous: this is neither UTF-8 nor Windows-1252."
                    raise InputError(name, number, f"{cause} Name it with --encoding.")
                if not saw_legacy:
                    warnings.warn(
                        f"{name}:{number}: the encoding is ambiguous: this is not UTF-8, so it is "
                        "read as Windows-1252. If that is wrong, name it with --encoding.",
                        stacklevel=2,
                    )
                saw_legacy = True
                line = line.encode("utf-8", "surrogateescape").decode("cp1252")
            if number == 1:
                line = line.removeprefix("\ufeff")
        if line:  # a byte-order mark may have been all of it
            yield line
        number += line.endswith(LINE_ENDS)
