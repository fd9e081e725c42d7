"""The averaged perceptron (Collins 2002), over hashed features."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..util.arrays import Floats, Ints, numbered
from ._features import Role, Templates
from .attributes import COLUMNS, Words

_ROLES = {
    "h": Role.HEAD,
    "m": Role.MODIFIER,
    "o": Role.THIRD,
    "b": Role.BETWEEN,
    "distance": Role.DISTANCE,
    "gap": Role.GAP,
    "like_h": Role.LIKE_HEAD,
    "like_m": Role.LIKE_MODIFIER,
}
_ATOM = re.compile(r"([a-z_]+)([+-]\d)?(?:\.(\w+))?")
# Saved weights are bytes, whose steps grow with their size: most weights are near zero.
_LEVELS = np.arange(256).astype(np.int8).astype(np.float32) / 127
_LEVELS *= abs(_LEVELS)


@lru_cache(maxsize=64)
def _compiled(kind: str, templates: tuple[str, ...]) -> Templates:
    """A template is up to five atoms such as `h.t` or `m-1.w`: role, offset and attribute."""

    def atom(text: str) -> tuple[int, int, int]:
        role, offset, column = _ATOM.findall(text)[0]
        return _ROLES[role], int(offset or 0), COLUMNS[column] if column else 0

    def salt(template: str) -> int:
        return int(hashlib.blake2b(f"{kind} {template}".encode(), digest_size=8).hexdigest(), 16)

    ordered = sorted(templates, key=lambda template: " b." in template)
    atoms = numbered(text for template in ordered for text in template.split())
    members = [[atoms[text] for text in template.split()] for template in ordered]
    return Templates(list(map(atom, atoms)), members, list(map(salt, ordered)))


class Perceptron:
    """One table of weights for several kinds of part, with a score for each of `labels`.

    It predicts with the averaged weights, rounded as they are saved.
    """

    def __init__(self, templates: Mapping[str, Sequence[str]], labels: int, bits: int) -> None:
        self.templates = {kind: tuple(own) for kind, own in templates.items()}
        self.labels = labels
        self._codes: NDArray[np.int8] = np.zeros(2**bits + labels, np.int8)
        self._scale, self._is_stale = 0.0, False
        self._steps = 0

    @cached_property
    def _current(self) -> Floats:
        return self._decoded()

    @cached_property
    def _lag(self) -> Floats:
        """Each update times the steps before it. The average is `_current - _lag / _steps`."""
        return np.zeros(len(self._codes), np.float32)

    @cached_property
    def _averaged(self) -> Floats:
        self._round()
        return self._decoded()

    def _decoded(self) -> Floats:
        return (_LEVELS * self._scale).astype(np.float32)[self._codes.view(np.uint8)]

    def _round(self) -> None:
        if self._is_stale:
            average = self._current - self._lag / np.float32(self._steps)
            self._scale = float(abs(average).max()) or 1.0
            levels = np.copysign(np.sqrt(abs(average) / self._scale), average)
            self._codes, self._is_stale = np.rint(127 * levels).astype(np.int8), False

    def scores(self, kind: str, words: Words, parts: Ints, is_train: bool = False) -> Floats:
        """A row for each part, and a column for each label."""
        out = np.zeros((len(parts), self.labels), np.float32)
        table = self._current if is_train else self._averaged
        _compiled(kind, self.templates[kind]).scores(words, parts, table, out)
        return out

    def add(
        self, kind: str, words: Words, parts: Ints, amounts: ArrayLike, labels: ArrayLike = 0
    ) -> None:
        templates = _compiled(kind, self.templates[kind])
        chosen, sizes = np.empty(len(parts), np.int32), np.empty(len(parts), np.float32)
        chosen[:], sizes[:] = labels, amounts
        templates.add(words, parts, self._current, self.labels, chosen, sizes)
        templates.add(words, parts, self._lag, self.labels, chosen, sizes * self._steps)

    def correct(self, kind: str, words: Words, parts: Ints, gold: Ints, guesses: Ints) -> None:
        """Move the parts whose guessed label is wrong towards the gold one."""
        wrong = gold != guesses
        self.add(kind, words, parts[wrong], 1, gold[wrong])
        self.add(kind, words, parts[wrong], -1, guesses[wrong])

    def finish_step(self) -> None:
        self._steps += 1
        self._is_stale = True
        vars(self).pop("_averaged", None)

    def to_state(self) -> dict[str, Any]:
        self._round()
        return {
            "templates": self.templates,
            "labels": self.labels,
            "codes": self._codes,
            "scale": self._scale,
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Perceptron":
        perceptron = cls(state["templates"], state["labels"], 0)
        perceptron._codes, perceptron._scale = state["codes"], state["scale"]
        for kind, templates in perceptron.templates.items():
            _compiled(kind, templates)  # so that a bad one is found on loading
        return perceptron


def rivals(scores: Floats, gold: Ints, margin: float) -> Ints:
    """Each row's best label, where the gold one has to win by `margin`. It changes `scores`."""
    scores[np.arange(len(gold)), gold] -= margin
    return scores.argmax(axis=1).astype(np.int32)
