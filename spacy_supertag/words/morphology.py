"""Which bundles of UD features a word may have, given its tag and its form."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..treebank.conllu import Word
from ..treebank.spelling import fold
from ..util.arrays import Floats

NO_FEATURES = "_"

# A tag calls for a feature that nearly all its words have, and rules out its rarest values.
_NEARLY_ALL, _RAREST = 0.95, 0.004
# The forms of a tag fix their features if a known form this seldom turns up with new ones.
_SELDOM = 0.02
_FREQUENT = 25  # a form that was seen this often has shown all its features


def features_of(word: Word) -> str:
    return word.morph or NO_FEATURES


def _pairs(bundle: str) -> dict[str, str]:
    return dict(pair.partition("=")[::2] for pair in bundle.split("|") if "=" in pair)


class Choices(NamedTuple):
    """Sets of bundles, as rows to add to their scores, and the row for each class and form.

    A class is a tag with a universal tag, or one of them with "" for the other.
    """

    penalties: Floats
    of_class: dict[str, int]
    of_form: dict[str, dict[str, int]]

    def row(self, form: str, tag: str, pos: str) -> int:
        """Row 0, for a word of no known class, allows every bundle."""
        for name in (f"{tag} {pos}", f"{tag} ", f" {pos}"):
            if name in self.of_class:
                return self.of_form[name].get(fold(form), self.of_class[name])
        return 0

    def to_state(self) -> dict[str, Any]:
        return self._asdict() | {"penalties": self.penalties == 0}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Choices":
        choices = cls(_penalties(state["penalties"]), state["of_class"], state["of_form"])
        tables = [choices.of_class, *map(choices.of_form.__getitem__, choices.of_class)]
        if not all(0 <= row < len(choices.penalties) for own in tables for row in own.values()):
            raise ValueError("a word's features are not among those listed.")
        return choices

    @classmethod
    def learn(cls, words: Iterable[Word], bundles: Sequence[str]) -> "Choices":
        seen: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        known = set(bundles)
        for word in words:
            if features_of(word) in known:
                for name in {f"{word.tag} {word.pos}", f"{word.tag} ", f" {word.pos}"} - {" "}:
                    seen[name][fold(word.text)][features_of(word)] += 1
        rows = {frozenset(bundles): 0}
        of_class, of_form = {}, {}
        for name in sorted(seen):
            tag = name.partition(" ")[0]
            agreeing = _agreeing(_total(seen[f"{tag} " if tag else name].values()))
            usual, special = _sets(seen[name], agreeing)
            if usual:
                of_class[name] = rows.setdefault(usual, len(rows))
                of_form[name] = {form: rows.setdefault(own, len(rows)) for form, own in special}
        allowed = np.array([[bundle in own for bundle in bundles] for own in rows])
        return cls(_penalties(allowed), of_class, of_form)


def _penalties(allowed: Any) -> Floats:
    return np.where(allowed, 0, -np.inf).astype(np.float32)


def _total(counters: Iterable[Counter[str]]) -> Counter[str]:
    total = Counter[str]()
    for counter in counters:
        total.update(counter)
    return total


def _agreeing(bundles: Counter[str]) -> frozenset[str]:
    """A tag's bundles without the slips of annotation, such as a plural `NN`."""
    values: dict[str, Counter[str]] = defaultdict(Counter)
    for bundle, count in bundles.items():
        for feature, value in _pairs(bundle).items():
            values[feature][value] += count
    size = bundles.total()
    called_for = {name: own for name, own in values.items() if own.total() >= _NEARLY_ALL * size}
    return frozenset(
        bundle
        for bundle in bundles
        if all(
            own[_pairs(bundle).get(name, "")] > _RAREST * size for name, own in called_for.items()
        )
    )


def _sets(
    forms: dict[str, Counter[str]], agreeing: frozenset[str]
) -> tuple[frozenset[str], list[tuple[str, frozenset[str]]]]:
    """The bundles of a class's unknown forms, and of each form that has others."""
    repeated = [own for own in forms.values() if 1 < own.total() < _FREQUENT]
    surprises = sum(count == 1 for own in repeated for count in own.values())
    is_lexical = surprises <= _SELDOM * sum(own.total() for own in repeated)
    rare = _total(own for own in forms.values() if own.total() < _FREQUENT)
    usual = agreeing.intersection(rare if rare.total() > _FREQUENT else _total(forms.values()))
    # A misspelling shows in the form, so the network cannot tell it of a new one.
    usual = frozenset(bundle for bundle in usual if "Typo" not in _pairs(bundle)) or usual
    special = []
    for form, own in sorted(forms.items()):
        allowed = agreeing.intersection(own)
        if not is_lexical and own.total() < _FREQUENT:
            allowed |= usual
        if allowed and allowed != usual:
            special.append((form, allowed))
    return usual, special
