"""Telling what a file is by its first bytes, so that a message can name it."""

import re
from pathlib import PurePath

_EXPORT = "Save or export it as plain text."
_AS_TABLE = "Save it as CSV."
_UNPACK = "Unpack it first."
_ZIPPED = (
    (rb"word/|officedocument\.word", (".docx", ".docm"), "a Word document", _EXPORT),
    (rb"xl/", (".xlsx", ".xlsm"), "an Excel workbook", _AS_TABLE),
    (rb"ppt/", (".pptx",), "a PowerPoint presentation", _EXPORT),
    (rb"opendocument\.text", (".odt",), "an OpenDocument text", _EXPORT),
    (rb"opendocument\.spread", (".ods",), "an OpenDocument spreadsheet", _AS_TABLE),
    (rb"application/epub", (".epub",), "an EPUB book", _EXPORT),
)
# A signature that could also begin a text counts only with a control byte soon after it.
_BINARY = rb"(?=.{0,64}[\x00-\x08])"
_SIGNATURES = (
    (rb"\s{0,8}%PDF-\d", "a PDF document", "Extract its text first, as with pdftotext."),
    (rb"\{\\rtf\d", "an RTF document", _EXPORT),
    (rb"%!PS-Adobe", "a PostScript document", "Extract its text first."),
    (rb"\xd0\xcf\x11\xe0", "a Word, Excel or other Office document of the older kind", _EXPORT),
    (rb"\x89PNG", "a PNG image", ""),
    (rb"\xff\xd8\xff", "a JPEG image", ""),
    (rb"GIF8[79]a" + _BINARY, "a GIF image", ""),
    (rb"II\*\x00|MM\x00\*", "a TIFF image", ""),
    (rb"BM.{4}\x00{4}", "a BMP image", ""),
    (rb"RIFF.{4}WEBP", "a WebP image", ""),
    (rb"8BPS\x00", "a Photoshop image", ""),
    (rb"RIFF.{4}(WAVE|AVI )|\x00.{3}ftyp|\x1aE\xdf\xa3", "a sound, video or image file", ""),
    (rb"(ID3|OggS|fLaC)" + _BINARY, "a sound file", ""),
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive", _UNPACK),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", "Pipe it in with zstdcat."),
    (rb"SQLite format 3\x00", "an SQLite database", "Export it as CSV or JSONL."),
    (rb"PAR1\x15", "a Parquet table", "Export it as CSV or JSONL."),
    (rb"\x93NUMPY", "a NumPy array", ""),
    (rb"\x80[\x02-\x05]", "a Python pickle", ""),
    (rb"x\x9c" + _BINARY, "compressed with zlib, as a .spacy file is", ""),
    (rb"SUPERTAG[\x01-\x08]\x00", "a component of a pipeline", ""),
    (rb"\x7fELF|\xcf\xfa\xed\xfe|MZ[\x90\x78P]\x00[\x01-\x03]\x00", "a program", ""),
)


def not_text(head: bytes, name: str) -> str | None:
    """Why a file that begins with `head` cannot be read as text, if its kind is known."""
    kinds = [(kind, advice) for mark, kind, advice in _SIGNATURES if re.match(mark, head, re.S)]
    if head.startswith(b"PK\x03\x04"):
        suffix = PurePath(name).suffix.lower()
        named = [(kind, advice) for _, ends, kind, advice in _ZIPPED if suffix in ends]
        marked = [(kind, advice) for mark, _, kind, advice in _ZIPPED if re.search(mark, head)]
        kinds = named or marked or kinds
    return f"this is {kinds[0][0]}, not text. {kinds[0][1]}".strip() if kinds else None
