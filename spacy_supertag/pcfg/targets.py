"""The outputs of a span scorer, and how they map to trees and to a grammar."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..neural.labels import common_labels
from ..treebank.symbols import Derivation
from ..util.arrays import Ints, offsets_of
from .span_labels import OTHER, SpanLabel, labelled_spans

_RARE_SPAN_SHARE = 1e-4


def supertags_of(derivation: Derivation) -> list[str]:
    return [rule.parent.label for rule in derivation if not rule.children]


@dataclass
class Targets:
    supertags: list[str]
    span_labels: list[list[str]]  # a list for each field of `SpanLabel`

    @classmethod
    def from_derivations(cls, derivations: Iterable[Derivation]) -> "Targets":
        supertags: Counter[str] = Counter()
        labels: Counter[SpanLabel] = Counter()
        for derivation in derivations:
            supertags.update(supertags_of(derivation))
            labels.update(span.label for span in labelled_spans(derivation))
        kinds: list[Counter[str]] = [Counter() for _ in SpanLabel._fields]
        for label, count in labels.items():
            for kind, part in zip(kinds, label, strict=True):
                kind[part] += count
        common = [[OTHER, *common_labels(kind, _RARE_SPAN_SHARE)] for kind in kinds]
        return cls(common_labels(supertags), common)

    @property
    def sizes(self) -> list[int]:
        return [len(kind) for kind in self.span_labels]

    @cached_property
    def _ids(self) -> list[dict[str, int]]:
        return [{name: i for i, name in enumerate(k)} for k in (self.supertags, *self.span_labels)]

    def _label_ids(self, label: SpanLabel) -> list[int]:
        return [ids.get(part, 0) for ids, part in zip(self._ids[1:], label, strict=True)]

    def columns(self, labels: Iterable[SpanLabel]) -> Ints:
        """Where each label's three scores are, when the kinds stand side by side."""
        ids = np.array([self._label_ids(label) for label in labels], np.int32)
        return ids + offsets_of(np.array(self.sizes, np.int32))[:-1]

    def of(self, derivation: Derivation) -> tuple[Ints, Ints]:
        """Each word's supertag or -1, and each span's first word, last word and three labels."""
        supertags = [self._ids[0].get(supertag, -1) for supertag in supertags_of(derivation)]
        spans = [[a, b, *self._label_ids(label)] for a, b, label in labelled_spans(derivation)]
        return np.array(supertags, np.int32), np.array(spans, np.int32)
