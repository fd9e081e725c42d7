"""Possible predicates and their candidate arguments, as records with their targets."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...neural.soft_targets import CHOICES, Records, joined
from ...util.arrays import Ints, offsets_of
from ._paths import ARGUMENT_FEATURES, CUES, PREDICATE_FEATURES

_TARGETS = [("labels", "i2", (CHOICES,)), ("shares", "u1", (CHOICES,))]
# A label is a place among the entry's options.
PREDICATE = np.dtype(
    [
        ("words", "i4", (2,)),  # its own, and its complement's head
        ("entry", "i4"),
        ("cues", "u4", (CUES,)),
        ("features", "u2", (PREDICATE_FEATURES,)),
        *_TARGETS,
    ],
    align=True,
)
ARGUMENT = np.dtype(
    [
        ("owner", "i4"),
        ("words", "i4", (3,)),  # the first, the last and the head
        ("features", "u2", (ARGUMENT_FEATURES,)),
        *_TARGETS,
    ],
    align=True,
)


class Problems(NamedTuple):
    """Both are in the order of the predicates' words."""

    predicates: Records
    arguments: Records

    @classmethod
    def join(cls, parts: Sequence["Problems"], lengths: Ints) -> "Problems":
        """Those of sentences with these numbers of words, as those of one run of words."""
        sizes = np.array([list(map(len, part)) for part in parts], np.int32).reshape(-1, 2)
        predicates, arguments = ([part[i] for part in parts] for i in range(2))
        found = cls(joined(predicates, PREDICATE), joined(arguments, ARGUMENT))
        found._move(offsets_of(lengths), sizes[:, 0], sizes[:, 1], 1)
        return found

    def split(self, lengths: Ints) -> list["Problems"]:
        """The reverse of `join`."""
        starts, copy = offsets_of(lengths), Problems(self.predicates.copy(), self.arguments.copy())
        predicates = np.searchsorted(self.predicates["words"][:, 0], starts)
        arguments = np.searchsorted(self.arguments["owner"], predicates)
        copy._move(starts, np.diff(predicates), np.diff(arguments), -1)
        return [
            Problems(copy.predicates[slice(*own)], copy.arguments[slice(*others)])
            for own, others in zip(pairwise(predicates), pairwise(arguments), strict=True)
        ]

    def _move(self, starts: Ints, predicates: Ints, arguments: Ints, sign: int) -> None:
        self.predicates["words"] += sign * starts[:-1].repeat(predicates)[:, None]
        self.arguments["words"] += sign * starts[:-1].repeat(arguments)[:, None]
        self.arguments["owner"] += sign * offsets_of(predicates)[:-1].repeat(arguments)


NO_PROBLEMS = Problems(np.zeros(0, PREDICATE), np.zeros(0, ARGUMENT))
