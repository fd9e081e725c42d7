"""Model files: a header with a format version and a checksum, then compressed msgpack."""

import struct
import zlib
from pathlib import Path
from typing import Any

import srsly

from ..errors import ModelError

FORMAT_VERSION = 1
BUNDLED = Path(__file__).parent.parent / "models" / "en"
BUNDLED_BY_NAME = {"fast": BUNDLED, "accurate": BUNDLED.with_name("en_accurate")}
BUNDLED_PERCEPTRON = BUNDLED.with_name("en_perceptron") / "model"

_MAGIC = b"SUPERTAG"
_HEADER = struct.Struct("<8sI")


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
