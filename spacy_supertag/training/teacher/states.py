"""What the frozen RoBERTa makes of each sentence, kept on disk so that it reads each only once."""

import json
import sqlite3
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import spacy

from ...files import model_files
from ...files.writing import replace_file
from .roberta import Reader, Roberta, States

_SETTINGS, _STATES = "settings", "states.sqlite"
_PATIENCE = 600  # seconds, for another process that is writing


def _roberta(pipeline: str) -> Roberta:
    return Roberta.of_pipeline(spacy.load(pipeline))


class StateStore:
    """A folder that `create` has made. A word takes 2.3 KB there."""

    def __init__(self, folder: Path) -> None:
        self._settings = model_files.read(folder / _SETTINGS)
        self._database = sqlite3.connect(folder / _STATES, _PATIENCE)
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = NORMAL")
        self._database.execute("CREATE TABLE IF NOT EXISTS states (words TEXT UNIQUE, rows BLOB)")

    @staticmethod
    def create(folder: Path, pipeline: str, sample: Sequence[Sequence[str]]) -> None:
        """The `sample` of sentences shows how large each value of the network tends to be."""
        settings = {"pipeline": pipeline, "moments": _roberta(pipeline).moments(sample)}
        for stale in folder.glob(f"{_STATES}*"):
            stale.unlink()
        with replace_file(folder / _SETTINGS) as stream:
            stream.write(model_files.pack(settings))

    @property
    def width(self) -> int:
        return int(self._settings["moments"]["output"].shape[1])

    @cached_property
    def _reader(self) -> Reader:
        return Reader(_roberta(self._settings["pipeline"]), self._settings["moments"])

    def states(self, sentences: Sequence[Sequence[str]]) -> States:
        """A row for each word of one sentence after another."""
        keys, query = list(map(json.dumps, sentences)), "SELECT * FROM states WHERE words = ?"
        found = dict(row for key in keys for row in self._database.execute(query, [key]))
        if new := {key: one for key, one in zip(keys, sentences, strict=True) if key not in found}:
            read = dict(zip(new, map(bytes, self._reader.read(list(new.values()))), strict=True))
            with self._database:
                self._database.executemany(
                    "INSERT OR IGNORE INTO states VALUES (?, ?)", read.items()
                )
            found |= read
        return np.frombuffer(b"".join(found[key] for key in keys), np.int8).reshape(-1, self.width)
