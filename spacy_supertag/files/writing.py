"""Writing that leaves the old file or folder whole if it is cut short."""

import bz2
import errno
import gzip
import json
import lzma
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .folders import is_pipeline

STANDARD_OUTPUT = "-"

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # Without a name or a time in it, the same parses make the same file.
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream, mtime=0),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
}


@contextmanager
def replace_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the place of `path` once the block ends well."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    with suppress(FileExistsError):  # opening the draft says better that it is no folder
        target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:50]}.{os.getpid()}.part")
    try:
        with open(draft, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.filename == str(draft) or error.errno in (errno.ENOSPC, errno.EFBIG):
            error.filename = os.fspath(path)  # the user knows no draft
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def open_output(path: str | os.PathLike[str] | None) -> Iterator[BinaryIO]:
    """`replace_file`, compressed if the name says so. None and "-" are standard output."""
    if path is None or path in (STANDARD_OUTPUT, "/dev/stdout"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    suffix = Path(path).suffix.lower()
    if suffix in (".zip", ".zst", ".7z"):
        raise InputError(path, None, f"{suffix} cannot be written. Use .gz, .xz or .bz2.")
    with replace_file(path) as stream, _COMPRESSORS.get(suffix, nullcontext)(stream) as out:
        yield out


def check_replaceable(folder: Path) -> None:
    """A pipeline may take the place of another, but not of the user's other files."""
    is_empty = folder.is_dir() and not any(folder.iterdir())
    if folder.exists() and not is_empty and not is_pipeline(folder):
        raise InputError(folder, None, "this exists and is no pipeline. Name a new folder.")


def _components(pipeline: Path) -> list[str]:
    try:
        return list(json.loads((pipeline / "meta.json").read_bytes())["components"])
    except (OSError, ValueError, KeyError, TypeError):
        return []


@contextmanager
def replace_folder(path: Path) -> Iterator[Path]:
    """Yield a new folder that takes the place of `path` once the block ends well.

    What only the old folder has, such as a README, moves to the new one. Its components do not.
    """
    target = path.resolve()
    draft, old = (
        target.with_name(f".{target.name}.{os.getpid()}.{end}") for end in ("part", "old")
    )
    try:
        draft.mkdir(parents=True, exist_ok=True)
        yield draft
        if not target.exists():
            draft.rename(target)
            return
        shutil.copymode(target, draft)
        target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            old.rename(target)
            raise
        components = _components(old)
        for entry in old.iterdir():
            if entry.name not in components and not os.path.lexists(target / entry.name):
                entry.rename(target / entry.name)
        shutil.rmtree(old)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
