"""Writing that leaves the old file or folder whole if it is cut short."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ._errors import InputError


@contextmanager
def replace_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a stream whose content takes the place of `path` once the block ends well."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with open(draft, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_replaceable(folder: Path) -> None:
    """A pipeline may take the place of another, but not of the user's other files."""
    is_pipeline = all((folder / name).is_file() for name in ("config.cfg", "meta.json"))
    if folder.exists() and not is_pipeline and (not folder.is_dir() or any(folder.iterdir())):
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
