"""Reading gzip, xz and bzip2, each of which may be several streams in a row."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import Any


def decompressed(stream: io.BufferedReader) -> Any:
    """`stream` itself, unless its first bytes say that it is compressed."""
    head = stream.peek(8)
    if head.startswith(b"\x1f\x8b"):
        return gzip.open(stream)
    if head.startswith(b"\xfd7zXZ"):
        return io.BufferedReader(_Streams(stream, lzma.LZMADecompressor))
    if re.match(rb"BZh[1-9](1AY|\x17rE)", head):
        return io.BufferedReader(_Streams(stream, bz2.BZ2Decompressor))
    return stream


class _Streams(io.RawIOBase):
    """`lzma.open` and `bz2.open` end in silence at padding, or at a damaged later stream."""

    def __init__(self, source: io.BufferedReader, start_stream: Callable[[], Any]) -> None:
        self._source, self._start_stream, self._stream = source, start_stream, start_stream()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data:
            packed = b""
            if self._stream.eof:
                packed = self._stream.unused_data
                while not (packed := packed.lstrip(b"\0")):  # padding
                    if not (packed := self._source.read1()):
                        return 0
                self._stream = self._start_stream()
            elif self._stream.needs_input and not (packed := self._source.read1()):
                raise EOFError("it ends too early")
            data = self._stream.decompress(packed, len(buffer))
        buffer[: len(data)] = data
        return len(data)
