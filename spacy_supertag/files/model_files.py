"""Model files: a header with a format version and a checksum, then compressed msgpack."""

import os
import struct
import zlib
from pathlib import Path
from typing import Any

import srsly

from ..errors import ModelError

FORMAT_VERSION = 1
FILE = "model"  # a component's one file, and its name in `exclude`
BUNDLED = Path(__file__).parent.parent / "models" / "en"
BUNDLED_BY_NAME = {"fast": BUNDLED, "accurate": BUNDLED.with_name("en_accurate")}
BUNDLED_PERCEPTRON = BUNDLED.with_name("en_perceptron") / FILE

_MAGIC = b"SUPERTAG"
_HEADER = struct.Struct("<8sI")
_CHECKSUM_SIZE = 4


def pack(state: dict[str, Any], compress: bool = True) -> bytes:
    # Weights hardly compress: a higher level saves 5% and takes three times as long.
    body = zlib.compress(srsly.msgpack_dumps(state), zlib.Z_BEST_SPEED * compress)
    return _HEADER.pack(_MAGIC, FORMAT_VERSION) + body


def unpack(data: bytes, source: object) -> dict[str, Any]:
    """The state that `pack` was given. `source` names the data in messages."""
    if len(data) < _HEADER.size or not data.startswith(_MAGIC):
        raise ModelError(f"{source} is truncated, or is no spacy-supertag model file.")
    _, version = _HEADER.unpack_from(data)
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{source} has format version {version}, which is newer than the {FORMAT_VERSION} "
            "that this release reads. Upgrade spacy-supertag."
        )
    try:
        return srsly.msgpack_loads(zlib.decompress(memoryview(data)[_HEADER.size :]))
    except (zlib.error, ValueError) as error:  # zlib's stream ends in a checksum
        raise ModelError(
            f"{source} is truncated or damaged ({error}). Copy or install the pipeline again."
        ) from None


def read(path: Path) -> dict[str, Any]:
    try:
        return unpack(path.read_bytes(), path)
    except FileNotFoundError:
        raise ModelError(f"{path} is missing. Copy or install the pipeline again.") from None


def checksum(data: bytes) -> str:
    """zlib's own, of the state that was packed."""
    return data[-_CHECKSUM_SIZE:].hex()


def checksum_of_file(path: Path) -> str:
    with path.open("rb") as stream:
        stream.seek(-_CHECKSUM_SIZE, os.SEEK_END)
        return checksum(stream.read())
