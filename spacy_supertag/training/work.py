"""Unfinished work, which lies in a hidden folder beside the output so that a run can resume."""

import hashlib
import shutil
import sys
from pathlib import Path
from typing import Any

from spacy.language import Language

from ..errors import ModelError
from ..files import model_files
from ..files.folders import is_pipeline
from ..files.writing import check_replaceable, replace_file, replace_folder


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def fingerprint(*parts: object) -> str:
    """A name for all that decides a result, so that an old one is never taken by mistake."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part if isinstance(part, bytes) else repr(part).encode())
    return digest.hexdigest()[:32]


def save_pipeline(nlp: Language, folder: Path) -> None:
    """Unlike `to_disk`, this makes missing parents, and never leaves half a pipeline."""
    with replace_folder(folder) as draft:
        nlp.to_disk(draft)


class Work:
    def __init__(self, output: Path, command: str) -> None:
        self.output = output.resolve()
        self._replaces = is_pipeline(self.output)
        self.folder = self.output.with_name(f".{self.output.name}.{command}")

    def recall(self, name: str) -> dict[str, Any] | None:
        """What was kept under this name, unless it is missing or damaged."""
        try:
            return model_files.read(self.folder / name)
        except ModelError:
            return None

    def keep(self, name: str, state: dict[str, Any]) -> None:
        with replace_file(self.folder / name) as stream:
            stream.write(model_files.pack(state, compress=False))

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def finish(self, nlp: Language) -> None:
        check_replaceable(self.output, self._replaces)  # one may have come there meanwhile
        save_pipeline(nlp, self.output)
        self.discard()
