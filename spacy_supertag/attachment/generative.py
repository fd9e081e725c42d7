"""The generative model: each head chooses its prepositions. EM learns it from raw problems.

An event is a head with a multiset of modifiers. The collective model has one event for each head.
The independent one has an event for each modifier, and an empty one to stop.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..dependency.attributes import COLUMNS, Words
from ..util.arrays import Doubles, Ints, numbered
from ._chains import Events
from .derivations import derivations, expected, probabilities, site_terms, size_of_rows, violations

_Keys: TypeAlias = NDArray[np.uint64]

_GENERIC_WEIGHT = 50.0  # the number of events that the generic head adds to each real one
_UNSEEN = 0.01  # the count of a multiset that not even the generic head had
_LEAST_SAVED = 0.3
_VIOLATION = -8.0  # stands for log 0, so that an exception to the rules keeps some probability
_OBJECT, _TOTAL = np.uint64(0x5851F42D4C957F2D), np.uint64(0x14057B7EF767814F)


class _Shape(NamedTuple):
    sites: Ints  # of each event
    members: _Keys  # whether each PP is in each event
    used: Ints  # each derivation's events


@cache
def _shape(size: int, collective: bool) -> _Shape:
    def events(chosen: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
        own = [tuple(j for j in range(size) if chosen[j] == site) for site in range(size + 2)]
        if collective:
            return list(enumerate(own))
        return [*((s, (j,)) for j, s in enumerate(chosen)), *((s, ()) for s in range(size + 2))]

    each = list(map(events, derivations(size).numbers))
    numbers = numbered(event for own in each for event in own)
    members = np.array([[j in own for _, own in numbers] for j in range(size)], np.uint64)
    return _Shape(
        np.array([site for site, _ in numbers], np.int32),
        members.reshape(size, len(numbers)),
        np.array([[numbers[event] for event in own] for own in each], np.int32),
    )


def _mixed(values: NDArray[Any], salt: int) -> _Keys:
    keys = (values.astype(np.uint64) + np.uint64(salt << 32)) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray((keys ^ keys >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93))


def _keys(rows: Words, collective: bool) -> NDArray[np.uint32]:
    """For each event, the keys of its count and of its head's total, then the generic head's."""
    shape, words = _shape(size_of_rows(rows), collective), rows[:, :, COLUMNS["w"]]
    multisets = _mixed(words[:, 2::2], 1) @ shape.members
    if collective:
        multisets += _OBJECT * ((shape.sites == 0) & (words[:, 1:2] != 0))
    terms = site_terms(shape.sites)
    head, generic = _mixed(words, 2)[:, terms], _mixed(rows[:, :, COLUMNS["t"]], 3)[:, terms]
    keys = np.stack([head + multisets, head + _TOTAL, generic + multisets, generic + _TOTAL])
    return (keys >> np.uint64(32)).astype(np.uint32)


def _log_probabilities(counts: Doubles, used: Ints) -> Doubles:
    event, head, generic_event, generic_head = counts
    generic = (generic_event + _UNSEEN) / (generic_head + 1)
    events = np.log((event + _GENERIC_WEIGHT * generic) / (head + _GENERIC_WEIGHT))
    return np.asarray(events[:, used].sum(axis=2))


def _counts(levels: NDArray[np.uint8]) -> Doubles:
    return _LEAST_SAVED * np.exp(levels / 12)


_LEVEL_COUNTS = _counts(np.arange(256, dtype=np.uint8))
_SMOOTHING = _GENERIC_WEIGHT, _UNSEEN, _VIOLATION


class Generative:
    """`keys` are in order. `levels` has the logarithm of each one's count, as a byte."""

    def __init__(self, keys: NDArray[np.uint32], levels: NDArray[np.uint8], collective: bool):
        self.keys, self.levels, self.collective = keys, levels, collective

    @property
    def events(self) -> Events:
        return Events(self.keys, self.levels, _LEVEL_COUNTS, self.collective, *_SMOOTHING)

    @classmethod
    def of(cls, keys: NDArray[np.uint32], counts: Doubles, collective: bool) -> "Generative":
        kept = counts >= _LEAST_SAVED
        levels = np.rint(12 * np.log(counts[kept] / _LEAST_SAVED)).clip(max=255)
        return cls(keys[kept], levels.astype(np.uint8), collective)

    def plus(self, other: "Generative") -> "Generative":
        keys, places = np.unique(np.append(self.keys, other.keys), return_inverse=True)
        counts = np.bincount(places, _counts(np.append(self.levels, other.levels)))
        return Generative.of(keys, counts.astype(np.float64), self.collective)

    def derivation_scores(self, rows: Words) -> Doubles:
        keys = _keys(rows, self.collective)
        counts = np.zeros(keys.shape)
        if len(self.keys):
            places = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
            counts = _counts(self.levels[places]) * (self.keys[places] == keys)
        used = _shape(size_of_rows(rows), self.collective).used
        return _log_probabilities(counts, used) + _VIOLATION * violations(rows)

    def to_state(self) -> dict[str, Any]:
        return {"keys": self.keys, "levels": self.levels, "collective": self.collective}


class _Block(NamedTuple):
    places: NDArray[np.uint32]  # as `_keys` lays them out
    used: Ints
    admissible: NDArray[np.bool_]
    weights: Doubles


def em_rounds(
    problems: Iterable[tuple[Words, Doubles]],
    collective: bool,
    start: Callable[[Words], Doubles] | None,
) -> Iterator[Generative]:
    """The model after each round, without end.

    `problems` has blocks of one size, with how often each occurs. `start` scores the derivations
    for the first round. Without it they are equally likely.
    """
    blocks, scores, keys = [], [], np.empty(0, np.uint32)
    for rows, weights in problems:
        size, admissible = size_of_rows(rows), violations(rows) == 0
        blocks.append(
            _Block(_keys(rows, collective), _shape(size, collective).used, admissible, weights)
        )
        scores.append(start(rows) if start and size else np.zeros(admissible.shape))
        keys = np.union1d(keys, blocks[-1].places)
    for block in blocks:
        block.places[:] = np.searchsorted(keys, block.places)
    while True:
        counts = np.zeros(len(keys))
        for (places, used, admissible, weights), own in zip(blocks, scores, strict=True):
            events = expected(
                probabilities(own, admissible) * weights[:, None], used, places.shape[2]
            )
            for kind in places:
                counts += np.bincount(kind.ravel(), events.ravel(), len(keys))
        yield Generative.of(keys, counts, collective)
        scores = [_log_probabilities(counts[block.places], block.used) for block in blocks]
