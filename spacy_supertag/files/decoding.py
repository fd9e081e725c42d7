"""From bytes to text. What is not UTF-8 is left to charset-normalizer, among few encodings."""

import codecs
import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, TextIO

from charset_normalizer import from_bytes

from ..errors import InputError

HEAD_SIZE = 4096  # enough to tell what a file is
LINE_ENDS = ("\n", "\r")
LONGEST_PIECE = 1 << 20

# This noncharacter stands for bytes that are no text, so that only their record need be lost.
NO_TEXT = "\ufdd0"
NO_TEXT_CAUSE = (
    "a byte here is no text, so the file is damaged or its encoding is ambiguous. "
    "Name the encoding with --encoding."
)
codecs.register_error("spacy_supertag.mark", lambda error: (NO_TEXT, error.end))

_ESCAPED = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a byte
_BEYOND_ASCII = re.compile("[^\x00-\x7f\udc80-\udcff]")
# Fixed-width exports leave zero bytes after a field's text.
_PADDING = re.compile(r"(?<=[^\0-\x08\udc80-\udcff]{2})\0+(?=[\r\n\t,;|\"])")


def _best(sample: bytes, *encodings: str) -> str | None:
    # The default threshold takes a short text with curly quotes for a mess.
    found = from_bytes(sample, cp_isolation=list(encodings), threshold=0.6).best()
    return found.encoding if found else None


def wide_encoding(head: bytes, name: str) -> str | None:
    """UTF-16 or UTF-32, if a file that begins so is either. One that is no text is an error."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf_32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf_16"
    found = _best(head, "utf_8", "utf_16_le", "utf_16_be", "cp1252") if b"\0" in head else "utf_8"
    if found in ("utf_16_le", "utf_16_be"):
        return found
    # PDF, PostScript and RTF may be all ASCII.
    if not found or re.match(rb"\s*%PDF-\d|%!PS-|\{\\rtf\d|[^\n]*\0[^\0\r\n\t,;|\"]", head):
        raise InputError(
            name,
            None,
            "this is not text. Export a PDF, Word or Excel document as text or CSV, and unpack "
            "an archive. If it is text after all, name its encoding with --encoding.",
        )
    return None


def pieces_of(text: TextIO) -> Iterator[str]:
    """Its lines. One of over a million characters comes in several pieces."""
    while piece := text.readline(LONGEST_PIECE):
        if len(piece) == LONGEST_PIECE and piece.endswith("\r"):  # keep "\r\n" together
            piece += text.readline(LONGEST_PIECE)
        yield piece


def decoded_lines(
    stream: Any, name: str, encoding: str | None, declared: str | None = None
) -> Iterator[str]:
    """The lines of a stream that can `peek`, with `NO_TEXT` for what cannot be decoded.

    `declared` is what the file says of itself. It counts where the bytes are not UTF-8.
    """
    head = stream.peek(HEAD_SIZE)[:HEAD_SIZE]
    encoding = encoding or wide_encoding(head, name)
    errors = "spacy_supertag.mark" if encoding else "surrogateescape"
    text = io.TextIOWrapper(stream, encoding or "utf_8", errors, newline="")
    try:
        lines = pieces_of(text) if encoding else _recoded(pieces_of(text), name, head, declared)
        first = next(lines, "").removeprefix("\ufeff")
        for line in chain(filter(None, [first]), lines):
            if "\0" in line:
                line = _PADDING.sub(lambda run: " " * len(run[0]), line).replace("\0", NO_TEXT)
            yield line
    finally:
        if not stream.closed:
            text.detach()  # or it would close standard input


def _recoded(lines: Iterator[str], name: str, head: bytes, declared: str | None) -> Iterator[str]:
    """A stream may be ASCII for any length, so its first line that is not settles its encoding."""
    for line in lines:
        if not line.isascii():
            break
        yield line
    else:
        return
    sample, encoding = [line], declared or "utf_8"
    if not declared and not _BEYOND_ASCII.search(line):
        sample += islice(lines, 50)
        encoding = _best(head[:200] + _bytes_of("".join(sample)), "cp1252") or encoding
        if encoding == "cp1252":
            warnings.warn(
                f"{name}: the encoding is ambiguous: this is not UTF-8, so it is read as "
                "Windows-1252. If that is wrong, name it with --encoding.",
                stacklevel=2,
            )
    for line in chain(sample, lines):
        if not line.isascii() and _ESCAPED.search(line):
            is_mixed = not declared and _BEYOND_ASCII.search(line)
            line = _bytes_of(line).decode("utf_8" if is_mixed else encoding, "spacy_supertag.mark")
        yield line


def _bytes_of(line: str) -> bytes:
    return line.encode("utf_8", "surrogateescape")
