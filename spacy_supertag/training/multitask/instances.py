"""Training instances: sentences with their targets as numbers, compact enough for millions.

Gold and model-labelled sentences look alike. Each target is a few labels with their shares, and a
gold label has the whole share.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np

from ...files.writing import replace_file
from ...neural.soft_targets import CHOICES, Records, joined
from ...semantics.roles.problems import ARGUMENT, NO_PROBLEMS, PREDICATE, Problems
from ...util.arrays import numbered, offsets_of

SUPERTAG, HEAD, RELATION, FINE_TAG, COARSE_TAG, FEATURES = range(6)
WORD = np.dtype([("labels", "i2", (6, CHOICES)), ("shares", "u1", (6, CHOICES))])
SPAN = np.dtype(
    [
        ("ends", "i2", 2),  # the first and the last word
        ("marginal", "f2"),
        ("labels", "i2", (3, CHOICES)),
        ("shares", "u1", (3, CHOICES)),
    ]
)


class Instance(NamedTuple):
    words: Sequence[str]
    targets: Records  # a `WORD` for each word. Heads count from the sentence's start
    spans: Records  # none if there is no tree
    roles: Problems = NO_PROBLEMS

    @property
    def has_arcs(self) -> bool:
        return bool(self.targets["shares"][0, HEAD, 0])


class Instances(Sequence[Instance]):
    """Many, in a few arrays."""

    def __init__(self, arrays: dict[str, Any]) -> None:
        self._arrays = arrays
        self._spellings = np.array(arrays["spellings"].tobytes().decode().split("\0"), object)
        self._starts = np.column_stack([offsets_of(sizes) for sizes in arrays["sizes"].T])

    @classmethod
    def of(cls, instances: Iterable[Instance]) -> "Instances":
        found = list(instances)
        words = [word.replace("\0", "\ufffd") for one in found for word in one.words]
        ids = numbered(words)
        sizes = [(len(one.words), len(one.spans), *map(len, one.roles)) for one in found]
        return cls(
            {
                "spellings": np.frombuffer("\0".join(ids).encode(errors="replace"), np.uint8),
                "words": np.array([ids[word] for word in words], np.int32),
                "sizes": np.array(sizes, np.int32).reshape(-1, 4),
                "targets": joined([one.targets for one in found], WORD),
                "spans": joined([one.spans for one in found], SPAN),
                "predicates": joined([one.roles.predicates for one in found], PREDICATE),
                "arguments": joined([one.roles.arguments for one in found], ARGUMENT),
            }
        )

    @classmethod
    def from_disk(cls, path: Path) -> "Instances":
        with np.load(path) as arrays:
            return cls(dict(arrays))

    def to_disk(self, path: Path) -> None:
        with replace_file(path) as stream:
            np.savez(stream, **self._arrays)

    @property
    def words(self) -> list[str]:
        """Those of one instance after another."""
        return list(self._spellings[self._arrays["words"]])

    @property
    def size(self) -> int:
        """In words."""
        return int(self._starts[-1, 0])

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> list[Instance]: ...
    def __getitem__(self, index: int | slice) -> Instance | list[Instance]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        i, arrays = range(len(self))[index], self._arrays
        words, spans, predicates, arguments = map(slice, *self._starts[i : i + 2].tolist())
        spellings = self._spellings[arrays["words"][words]].tolist()
        roles = Problems(arrays["predicates"][predicates], arrays["arguments"][arguments])
        return Instance(spellings, arrays["targets"][words], arrays["spans"][spans], roles)
