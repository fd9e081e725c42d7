"""What the frozen RoBERTa makes of each sentence, kept on disk so that it reads each only once."""

import json
import sqlite3
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import spacy

from ...files import model_files
from ...files.writing import replace_file
from ...util.arrays import Floats
from .roberta import KEPT_LAYERS, STEP, Reader, Roberta, States

_SETTINGS, _STATES = "settings", "states.sqlite"
_PATIENCE = 600  # seconds, for another process that is writing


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
        """Unless it is there. The `sample` shows how large each of the network's values is."""
        if (folder / _SETTINGS).exists():
            return
        moments = Roberta.of_pipeline(spacy.load(pipeline)).moments(sample)
        settings = {"pipeline": pipeline, "moments": moments}
        with replace_file(folder / _SETTINGS) as stream:
            stream.write(model_files.pack(settings))

    @property
    def width(self) -> int:
        return int(self._settings["moments"]["output"].shape[1])

    @cached_property
    def pipeline(self) -> Any:
        return spacy.load(self._settings["pipeline"])

    @cached_property
    def _reader(self) -> Reader:
        return Reader(Roberta.of_pipeline(self.pipeline), self._settings["moments"])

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

    def last_layer(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """As RoBERTa gave it, but for the rounding."""
        last = slice(-(self.width // KEPT_LAYERS), None)
        mean, deviation = self._settings["moments"]["output"][:, last]
        return self.states(sentences)[:, last] * (STEP * deviation) + mean


@cache
def store_in(folder: str) -> StateStore:
    """One for each folder, since each loads RoBERTa."""
    return StateStore(Path(folder))
