"""Writing that leaves the old file or folder whole if it is cut short.

The work goes into a hidden draft beside its target, which is renamed once it is whole. A run holds
a lock on its draft, so a draft without one is what a killed run has left.
"""

import bz2
import errno
import gzip
import json
import lzma
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError
from .folders import is_pipeline
from .reading import Source

STANDARD_OUTPUT = "-"

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    # Without a name or a time in it, the same parses make the same file.
    ".gz": lambda stream: gzip.GzipFile("", "wb", 6, stream, mtime=0),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
}


def is_standard_output(path: Source | None) -> bool:
    return path in (None, STANDARD_OUTPUT, "/dev/stdout")


def is_stream(path: Source) -> bool:
    """Whether this is a pipe or a device, which cannot be replaced."""
    return is_standard_output(path) or (os.path.exists(path) and not os.path.isfile(path))


def check_writable(path: Source) -> None:
    """Raise now what would keep a file or a folder from being written at `path` later."""
    target = Path(path).resolve()
    for one in (target, *target.rglob("*")) if target.exists() else ():
        # Renaming would replace it all the same, and `access` lets root do anything.
        if one.exists() and not (one.stat().st_mode & 0o222 and os.access(one, os.W_OK)):
            raise InputError(one, None, "this is read-only, and is left as it is.")
    try:
        tempfile.TemporaryFile(dir=next(filter(Path.exists, target.parents), target)).close()
    except OSError as error:
        raise InputError(path, None, f"this cannot be written: {error.strerror}.") from None


def hidden_beside(target: Path, ending: str) -> Path:
    """This process's own name for something that belongs to `target`."""
    return target.with_name(f"{_hidden_stem(target)}.{os.getpid()}.{ending}")


def _hidden_stem(target: Path) -> str:
    """A long name is cut to leave room for the ending, and told from its like by a checksum."""
    name = os.fsencode(target.name)
    return f".{target.name}" if len(name) < 200 else f".{target.name[:40]}{zlib.crc32(name):08x}"


def leftovers(target: Path, ending: str) -> list[Path]:
    """What runs that have ended left under the names of `hidden_beside`, the largest first."""
    own = re.compile(rf"{re.escape(_hidden_stem(target))}\.\d+\.{ending}")
    found = []
    for name in filter(own.fullmatch, os.listdir(target.parent)):
        with suppress(OSError), locked(path := target.with_name(name)) as is_free:
            if is_free:
                found.append((path.stat().st_size, path))
    return [path for _, path in sorted(found, reverse=True)]


@contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Lock a file or a folder for the block. Yields False if another run has done so."""
    if sys.platform == "win32":  # which by itself keeps an open file from being removed
        yield True
        return
    import fcntl

    descriptor, is_free = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR), True
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:  # some file systems have no locks
            is_free = not isinstance(error, BlockingIOError)
        yield is_free
    finally:
        os.close(descriptor)


def remove(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextmanager
def _draft(path: Source, create: Callable[[Path], None]) -> Iterator[tuple[Path, Path]]:
    """The target with its links followed, and a new draft that is gone after the block."""
    check_writable(path)
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    for leftover in leftovers(target, "part"):
        remove(leftover)
    draft = hidden_beside(target, "part")
    try:
        create(draft)
        with locked(draft):
            yield target, draft
    except OSError as error:
        if error.filename == str(draft) or error.errno in (errno.ENOSPC, errno.EFBIG):
            error.filename = os.fspath(path)  # the user knows no draft
        raise
    finally:
        remove(draft)


@contextmanager
def replace_file(path: Source) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the place of `path` once the block ends well."""
    if is_stream(path):
        with open(path, "wb") as stream:
            yield stream
        return
    with _draft(path, Path.touch) as (target, draft):
        with open(draft, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def open_output(path: Source | None) -> Iterator[BinaryIO]:
    """`replace_file`, compressed if the name says so. None and "-" are standard output."""
    if path is None or is_standard_output(path):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    suffix = Path(path).suffix.lower()
    if suffix in (".zip", ".zst", ".7z"):
        raise InputError(path, None, f"{suffix} cannot be written. Use .gz, .xz or .bz2.")
    with replace_file(path) as stream, _COMPRESSORS.get(suffix, nullcontext)(stream) as out:
        yield out


def check_replaceable(folder: Path, overwrite: bool) -> None:
    """A pipeline goes into a new or empty folder, or with `overwrite` in the place of another."""
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        if not is_pipeline(folder):
            raise InputError(folder, None, "this exists and is no pipeline. Name a new folder.")
        if not overwrite:
            cause = "a pipeline is here already. Name a new folder, or pass --overwrite."
            raise InputError(folder, None, cause)
    check_writable(folder)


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
    with _draft(path, Path.mkdir) as (target, draft):
        yield draft
        if not target.exists():
            draft.rename(target)
            return
        shutil.copymode(target, draft)
        old = target.rename(hidden_beside(target, "old"))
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
