"""Co-training (Blum and Mitchell 1998) over any two views, as in section 5 of Sarkar (2001).

It knows nothing of what the views' labels are.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple, Protocol, TypeAlias

SELECTIONS = ("probability", "normalised", "agreement")


class Labelled(NamedTuple):
    label: Any  # plain data, so that it can be saved
    log_probability: float
    parts: Sequence[object]  # one for each word. The views agree as far as these are equal


class View(Protocol):
    def label(self, sentences: Sequence[Any]) -> list[Labelled | None]: ...

    def learn(self, examples: Sequence[tuple[Any, Any]]) -> None:
        """Add sentences and labels to all that it has learned, and retrain."""


Views: TypeAlias = tuple[View, View]


@dataclass(frozen=True)
class Settings:
    selection: str = "agreement"
    rounds: int = 6  # before the last pass
    cache: int = 3000
    first: int = 100  # the paper's n
    step: int | None = None  # its k. Without one, n doubles
    self_training: bool = False  # each view teaches itself
    shared: bool = False  # what either view selects joins one labelled set, which both learn
    # Of the cache, label only the shortest sentences: this many for each one to be selected.
    candidates: int | None = None

    def selected_in(self, number: int) -> int:
        if self.step is None:
            return self.first << min(number - 1, 30)
        return self.first + self.step * (number - 1)


# The paper's run. It too spares its early rounds the long sentences, which would not be selected.
SARKAR = Settings("probability", rounds=12, first=10, shared=True, candidates=8)


class Round(NamedTuple):
    """What each view was taught, as places in the pool with labels, and the score after that."""

    taught: Sequence[Sequence[tuple[int, Any]]]
    score: float


def teach(views: Views, pool: Sequence[Any], taught: Sequence[Sequence[tuple[int, Any]]]) -> None:
    for view, own in zip(views, taught, strict=True):
        view.learn([(pool[place], label) for place, label in own])


def _confidence(selection: str, own: Labelled, other: Labelled | None) -> tuple[float, float]:
    if selection == "probability":
        return 0, own.log_probability
    agreed = 0
    if selection == "agreement" and other:
        agreed = sum(a == b for a, b in zip(own.parts, other.parts, strict=True))
    return agreed / len(own.parts), own.log_probability / len(own.parts)


def _select(
    views: Views, pool: Sequence[Any], cache: list[int], most: int, selection: str
) -> list[list[tuple[int, Any]]]:
    """Each view's best labels."""
    found = [view.label([pool[place] for place in cache]) for view in views]
    chosen = []
    for ours, theirs in (found, found[::-1]):
        ranked = [
            (_confidence(selection, own, other), place, own.label)
            for place, own, other in zip(cache, ours, theirs, strict=True)
            if own
        ]
        ranked.sort(key=lambda one: one[0], reverse=True)
        chosen.append([(place, label) for _, place, label in ranked[:most]])
    return chosen


def _route(
    selected: list[list[tuple[int, Any]]], settings: Settings
) -> list[list[tuple[int, Any]]]:
    """What each view is to learn, from what each selected."""
    if settings.self_training:
        return selected
    if settings.shared:  # where both chose a sentence, the second view's label stands
        return [list((dict(selected[0]) | dict(selected[1])).items())] * 2
    return selected[::-1]


def cotrain(
    views: Views,
    pool: Sequence[Any],
    score: Callable[[], float],
    settings: Settings,
    done: Sequence[Round] = (),
) -> Iterator[Round]:
    """Each round, once the views have learned from it. Round 0 only scores them.

    `done` has the rounds of an earlier run with the same input. They are taught again, and come
    first. In the last pass, the second view labels all that is left, for both.
    """
    waiting = dict.fromkeys(random.Random(0).sample(range(len(pool)), len(pool)))
    for number in count():
        is_last = number > settings.rounds
        if number < len(done):
            taught = done[number].taught
        elif number == 0:
            taught = [[], []]
        elif is_last and not settings.self_training:
            labels = views[1].label([pool[place] for place in waiting])
            taught = [[(i, one.label) for i, one in zip(waiting, labels, strict=True) if one]] * 2
        else:
            cache = list(islice(waiting, None if is_last else settings.cache))
            most = len(cache) if is_last else settings.selected_in(number)
            if settings.candidates:
                cache = sorted(cache, key=lambda i: len(pool[i]))[: settings.candidates * most]
            taught = _route(_select(views, pool, cache, most, settings.selection), settings)
        teach(views, pool, taught)
        yield done[number] if number < len(done) else Round(taught, score())
        for place, _ in (example for own in taught for example in own):
            waiting.pop(place, None)
        if is_last or not waiting:
            return
